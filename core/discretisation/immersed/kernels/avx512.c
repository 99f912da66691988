#ifdef __x86_64__
#define WIDTH 8
#define TARGET __attribute__((target("avx512f,avx512vl,avx512dq,avx2,fma")))
#include "core/discretisation/immersed/kernels/sorts.h"

const iso_cell_kernels iso_cell_kernels_avx512 = {WIDTH, cells, ties, slab_product};
#endif
