/* Finds where a field is about to be largest, at a small share of the cost of reading it. A spline lies within
 * the range of its coefficients, and near a crest it follows them closely. So the functions with the largest
 * coefficients point to the sites that are worth reading. */
#ifndef ISO_SCREEN_H
#define ISO_SCREEN_H

#include "core/analysis/stress/survey.h"

enum { ISO_MOST_SCREENED = 16 };

/* A key is a function, or an unknown, which is several times faster to screen but knows one component only. */
typedef struct {
    const iso_model *model;
    bool by_unknown;
    size_t keys;
    size_t *start, *batches; /* for each key, the batches with a site at which its function is the largest */
    float *live;             /* for each key, 1 if it has any, and else 0 */
    double cost;             /* model nanoseconds for one pass */
} iso_screen;

/* Release it even after a failure. */
iso_status iso_screen_init(iso_screen *s, const iso_survey_plan *survey, bool by_unknown, iso_error *err);
void iso_screen_release(iso_screen *s);
/* Up to `most` keys at which the size of u + lead v is highest, and above `least`. Returns how
 * many. */
int iso_screen_pass(const iso_screen *s, const double *u, const double *v, double lead, double least, int most,
                    size_t *keys);

#endif
