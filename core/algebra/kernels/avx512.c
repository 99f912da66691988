#ifdef __x86_64__
#define WIDTH 8
#define TARGET __attribute__((target("avx512f,avx512vl,avx512dq,avx2,fma")))
#include "core/algebra/kernels/band_kernels.h"
#include "core/algebra/kernels/row_kernels.h"
#include "core/algebra/kernels/site_kernel.h"
#include "core/algebra/kernels/stencil_kernel.h"
#include "core/algebra/kernels/tensor_kernels.h"

const iso_kernels iso_kernels_avx512 = {"avx512", stencil, combine,    dots,        push,       transpose,
                                        along,    across,  substitute, band_factor, band_solve, advance,
                                        relax,    sites,   exceeds,    spread};
#endif
