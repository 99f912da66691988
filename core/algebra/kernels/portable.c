#define WIDTH 2
#define TARGET
#include "core/algebra/kernels/band_kernels.h"
#include "core/algebra/kernels/row_kernels.h"
#include "core/algebra/kernels/site_kernel.h"
#include "core/algebra/kernels/stencil_kernel.h"
#include "core/algebra/kernels/tensor_kernels.h"

const iso_kernels iso_kernels_portable = {"portable", stencil, combine,    dots,        push,       transpose,
                                          along,      across,  substitute, band_factor, band_solve, advance,
                                          relax,      sites,   exceeds,    spread};
