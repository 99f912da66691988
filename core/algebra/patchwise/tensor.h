/* The inverse of one Kronecker product, applied direction by direction. */
#ifndef ISO_TENSOR_H
#define ISO_TENSOR_H

#include "core/algebra/kernels/machine.h"
#include "core/algebra/patchwise/kronecker.h"

typedef struct iso_tensor_inverse iso_tensor_inverse;

iso_status iso_tensor_inverse_create(const iso_machine *machine, const iso_kronecker *k, iso_tensor_inverse **out,
                                     iso_error *err);
/* b may be x. */
void iso_tensor_solve(iso_tensor_inverse *t, const double *b, double *x);
void iso_tensor_inverse_free(iso_tensor_inverse *t);

#endif
