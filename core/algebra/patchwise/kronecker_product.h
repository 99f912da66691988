/* The product with a Kronecker sum, as a band product in each direction for each term. */
#ifndef ISO_KRONECKER_PRODUCT_H
#define ISO_KRONECKER_PRODUCT_H

#include "core/algebra/patchwise/kronecker.h"

/* One thread's factors, laid out for the kernels, and its work space. */
typedef struct iso_kronecker_product iso_kronecker_product;

/* NULL if there is no memory. Release with free. */
iso_kronecker_product *iso_kronecker_product_create(const iso_kronecker *k, const iso_kernels *kernels);
/* Sets the lines first .. end of y = K x. x and y point at the line `first`; x has the lines within reach around it. */
void iso_kronecker_apply(iso_kronecker_product *p, size_t first, size_t end, const double *x, double *y);

#endif
