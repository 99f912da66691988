/* Finer rules for the elements in which a function has a narrow feature or a jump. */
#ifndef ISO_NARROW_H
#define ISO_NARROW_H

#include "core/discretisation/features/search.h"
#include "core/discretisation/glued/assembly/batch.h"

typedef struct iso_narrow iso_narrow;

/* The search's atlas is one of domains. Leaves *out NULL if no function depends on the position. */
iso_status iso_narrow_create(const iso_search_spec *spec, const iso_kernels *kernels, iso_narrow **out, iso_error *err);
void iso_narrow_free(iso_narrow *narrow);
iso_search *iso_narrow_search(const iso_narrow *narrow);

/* Corrects a sweep of the domains. For each such element it visits the points of the usual rule with *sign at -1, and
 * then those of a finer one with *sign at 1. */
iso_status iso_narrow_sweep(iso_narrow *narrow, double time, double *sign, iso_batch_visitor *visit, void *context,
                            iso_error *err);

#endif
