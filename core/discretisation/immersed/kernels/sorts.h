/* The three sorts of cell, for the WIDTH and the TARGET of the including file. */
#define DEGREE 2
#define WHOLE true
#define NAME(stage) stage##_whole
#include "core/discretisation/immersed/kernels/cell_kernels.h"

#define DEGREE 2
#define WHOLE false
#define NAME(stage) stage##_quadratic
#include "core/discretisation/immersed/kernels/cell_kernels.h"

#define DEGREE 3
#define WHOLE false
#define NAME(stage) stage##_cubic
#include "core/discretisation/immersed/kernels/cell_kernels.h"

KERNEL void cells(const iso_cell_batches *batches, const double *x, double *y)
{
    if (batches->whole)
        cells_whole(batches, x, y);
    else if (batches->degree == 2)
        cells_quadratic(batches, x, y);
    else
        cells_cubic(batches, x, y);
}
