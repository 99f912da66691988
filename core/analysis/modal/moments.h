/* The moments at which a superposition must be looked at: every knot of the loads, and between them often enough that
 * the motion strays little from a straight line. A shape that rings faintly, or has died away, calls for none. */
#ifndef ISO_MODAL_MOMENTS_H
#define ISO_MODAL_MOMENTS_H

#include "core/analysis/modal/response.h"
#include "core/analysis/stress/peaks.h"

typedef struct {
    iso_response *response;
    const double *largest; /* [size][shape] */
    double tolerance, scales[ISO_SIZES];
    bool guesses; /* the scales follow the largest part of the motion so far, since no peak is known */
    double gap, least_gap, finest_gap;
} iso_moments;

/* The motion may stray by `tolerance` of the peaks that are `known`. */
iso_moments iso_moments_begin(iso_response *response, const double *largest, const iso_high *known, double tolerance);
/* Advances the response to the next one. False if it was at the end. */
bool iso_moments_next(iso_moments *m);

#endif
