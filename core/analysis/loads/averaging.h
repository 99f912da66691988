/* Loads that are shorter than the step.
 *
 * Central differences are exact for a free mass if step n is given the mean of the load against a hat function that
 * rises from step n - 1 and falls to step n + 1. The load's value at the step is close to that mean while the load is
 * smooth. Where it is not, the mean is taken by quadrature, and so no impulse is lost. */
#ifndef ISO_AVERAGING_H
#define ISO_AVERAGING_H

#include "core/analysis/loads/signal.h"

typedef struct {
    size_t first, end; /* interval k runs from step k to step k + 1 */
} iso_intervals;

typedef struct {
    double dt;
    size_t steps;
    size_t count; /* 0 if the values at the steps will do */
    iso_intervals *rough;
    double lost;     /* the share of the integral of the signal's square that the means lose */
    bool wiped;      /* they cancel most of it, or it could not be examined to its end */
    size_t heaviest; /* the step that loses most */
} iso_averaging;

/* Replaces what `a` held; it starts as zeros. */
iso_status iso_averaging_plan(iso_averaging *a, const iso_signal *s, double dt, size_t steps, iso_error *err);
void iso_averaging_release(iso_averaging *a);

/* The load of a step is the sum of weight times its value at each time that this visits. */
typedef void iso_node_visitor(void *context, double time, double weight);
void iso_averaging_nodes(const iso_averaging *a, const iso_signal *s, size_t step, iso_node_visitor *visit,
                         void *context);

#endif
