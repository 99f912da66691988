/* The vector of one term of a load. Most act on a small part of the boundary, and a model may have thousands, so a
 * vector is a list of its entries until that would cost more than an array. */
#ifndef ISO_LOAD_VECTOR_H
#define ISO_LOAD_VECTOR_H

#include "core/base/error.h"

typedef struct {
    size_t place;
    double value;
} iso_load_entry;

/* Starts as zeros. A failed allocation is remembered, so that the owner checks once. */
typedef struct {
    double *dense; /* if not NULL, the list is empty */
    size_t count;
    iso_load_entry *entries; /* those at one place add up */
    bool failed;
} iso_load_vector;

void iso_load_vector_release(iso_load_vector *v);
void iso_load_vector_put(iso_load_vector *v, size_t place, double value);
/* Turns it into an array of this size, unless it is one. */
iso_status iso_load_vector_fill(iso_load_vector *v, size_t size, iso_error *err);
/* out[0 .. count) += factor times its entries from `first` on. */
void iso_load_vector_add_to(const iso_load_vector *v, size_t first, size_t count, double factor, double *out);

#endif
