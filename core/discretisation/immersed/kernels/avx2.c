#ifdef __x86_64__
#define WIDTH 4
#define TARGET __attribute__((target("avx2,fma")))
#include "core/discretisation/immersed/kernels/sorts.h"

const iso_cell_kernels iso_cell_kernels_avx2 = {WIDTH, cells, ties, slab_product};
#endif
