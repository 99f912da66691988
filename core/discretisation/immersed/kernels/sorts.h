/* The kernels for each sort of cell, with the WIDTH and the TARGET of the including file. */
#include "core/discretisation/immersed/kernels/slab_kernel.h"

#define DEGREE 2
#define SORT ISO_WHOLE_CELL
#define NAME(stage) stage##_whole
#include "core/discretisation/immersed/kernels/cell_kernels.h"

#define DEGREE 2
#define SORT ISO_CUT_CELL
#define NAME(stage) stage##_cut
#include "core/discretisation/immersed/kernels/cell_kernels.h"

#define DEGREE 3
#define SORT ISO_CUT_CELL
#define NAME(stage) stage##_cubic
#include "core/discretisation/immersed/kernels/cell_kernels.h"

KERNEL void cells(const iso_cell_batches *batches, const double *x, double *y)
{
    if (batches->degree == 3)
        cells_cubic(batches, x, y);
    else if (batches->sort == ISO_WHOLE_CELL)
        cells_whole(batches, x, y);
    else
        cells_cut(batches, x, y);
}
