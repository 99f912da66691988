#ifdef __x86_64__
#define WIDTH 4
#define TARGET __attribute__((target("avx2,fma")))
#include "core/algebra/kernels/band_kernels.h"
#include "core/algebra/kernels/row_kernels.h"
#include "core/algebra/kernels/site_kernel.h"
#include "core/algebra/kernels/stencil_kernel.h"
#include "core/algebra/kernels/tensor_kernels.h"

const iso_kernels iso_kernels_avx2 = {"avx2",     stencil,     combine,    dots,    push,  transpose, along,   across,
                                      substitute, band_factor, band_solve, advance, relax, sites,     exceeds, spread};
#endif
