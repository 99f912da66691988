/* A load's function of time as a chain of cubics, for which a mode can be integrated exactly. The pieces end at every
 * corner and jump, and are as short as the narrowest pulse needs. */
#ifndef ISO_COURSE_H
#define ISO_COURSE_H

#include "core/analysis/loads/forcing.h"

/* The value and the first three derivatives at some time. */
typedef struct {
    double d[4];
} iso_cubic;

typedef struct {
    double from;
    iso_cubic cubic;
} iso_course_piece;

typedef struct {
    size_t count;
    iso_course_piece *pieces; /* one more follows the last, and starts at the end time */
} iso_course;

/* Of a term that has a vector. It is refused if it needs more than `most` pieces. Free the pieces even on failure. */
iso_status iso_course_init(iso_course *c, const iso_forcing_term *term, double end, size_t most, iso_error *err);

static inline iso_cubic iso_cubic_after(iso_cubic c, double span)
{
    const double *d = c.d;
    return (iso_cubic){{d[0] + span * (d[1] + span / 2 * (d[2] + span / 3 * d[3])),
                        d[1] + span * (d[2] + span / 2 * d[3]), d[2] + span * d[3], d[3]}};
}

static inline double iso_course_span(const iso_course *c, size_t piece)
{
    return c->pieces[piece + 1].from - c->pieces[piece].from;
}

#endif
