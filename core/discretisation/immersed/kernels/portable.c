#define WIDTH 2
#define TARGET
#include "core/discretisation/immersed/kernels/sorts.h"

const iso_cell_kernels iso_cell_kernels_portable = {WIDTH, cells, ties, slab_product};
