/* The products with a batch of cells. DEGREE and WHOLE say of which sort, and NAME gives that sort's names. */
#include "core/discretisation/immersed/kernels/buffer_kernels.h"
#include "core/discretisation/immersed/kernels/stress_kernels.h"

#define STAGE static __attribute__((noinline)) TARGET

STAGE void NAME(to_powers)(int count, vector *u)
{
    convert(DEGREE + 1, WHOLE, false, count, u);
}

STAGE void NAME(from_powers)(int count, vector *u)
{
    convert(DEGREE + 1, WHOLE, true, count, u);
}

/* On a whole cell the stages before it have applied the weights. */
STAGE void NAME(weigh)(int count, const vector *weights, vector *u)
{
    enum { N = DEGREE + 1 };
    for (int k = 0; k < count && !WHOLE; k++)
        weigh(N, N, N, weights, u + k * N * N * N);
}

STAGE void NAME(mass)(int components, const vector *numbers, vector *u)
{
    for (int c = 0; c < components; c++)
        scale_polynomial(DEGREE + 1, WHOLE, numbers[c], u + c * (DEGREE + 1) * (DEGREE + 1) * (DEGREE + 1));
    NAME(weigh)(components, numbers + ISO_CELL_SCALES, u);
}

STAGE void NAME(wave)(const vector *numbers, vector *u)
{
    vector flux[3 * MOST_IN_CELL];
    take_flux(DEGREE + 1, WHOLE, numbers[0], u, flux);
    NAME(weigh)(3, numbers + ISO_CELL_SCALES, flux);
    take_divergence(DEGREE + 1, flux, 0, 1, 2, u);
}

/* The stress xx meets only derivatives along x, which lack the highest power of x, and likewise for yy. */
STAGE void NAME(elastic)(const vector *numbers, vector *u)
{
    enum { N = DEGREE + 1, SIZE = N * N * N, TRIMMED = DEGREE == 2 && !WHOLE };
    vector stress[STRESSES * SIZE];
    take_stress(N, WHOLE, numbers[0], numbers[1], u, stress);
    if (TRIMMED) weigh(N, N, N - 1, numbers + ISO_CELL_SCALES, stress + XX * SIZE);
    if (TRIMMED) weigh(N, N - 1, N, numbers + ISO_CELL_SCALES, stress + YY * SIZE);
    NAME(weigh)(STRESSES - 2 * TRIMMED, numbers + ISO_CELL_SCALES, stress + 2 * TRIMMED * SIZE);
    for (int c = 0; c < 3; c++)
        take_divergence(N, stress, STRESS_ROWS[c][0], STRESS_ROWS[c][1], STRESS_ROWS[c][2], u + c * SIZE);
}

KERNEL void NAME(cells)(const iso_cell_batches *batches, const double *x, double *y)
{
    enum { SIZE = (DEGREE + 1) * (DEGREE + 1) * (DEGREE + 1), ORDER = 2 * DEGREE + 1 };
    enum { NUMBERS = ISO_CELL_SCALES + (WHOLE ? 0 : ORDER * ORDER * ORDER) };
    const int components = batches->components, *places = batches->places;
    const vector *numbers = (const vector *)batches->numbers;
    vector u[3 * SIZE];
    for (size_t batch = 0; batch < batches->count; batch++, places += SIZE * WIDTH, numbers += NUMBERS) {
        if (components == 1)
            for (int k = 0; k < SIZE; k++)
                u[k] = gather_scalar(x, places + k * WIDTH);
        else
            for (int k = 0; k < SIZE; k++)
                gather_triple(x, places + k * WIDTH, u + k, SIZE);
        NAME(to_powers)(components, u);
        if (!batches->gradients)
            NAME(mass)(components, numbers, u);
        else if (components == 1)
            NAME(wave)(numbers, u);
        else
            NAME(elastic)(numbers, u);
        NAME(from_powers)(components, u);
        if (components == 1)
            for (int k = 0; k < SIZE; k++)
                scatter_scalar(u[k], places + k * WIDTH, y);
        else
            for (int k = 0; k < SIZE; k++)
                scatter_triple(u + k, SIZE, places + k * WIDTH, y);
    }
}

#undef DEGREE
#undef WHOLE
#undef NAME
