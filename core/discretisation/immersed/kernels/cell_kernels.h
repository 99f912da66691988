/* The products with batches of chains. DEGREE and SORT say of which cells, and NAME gives the names for those. */
#include "core/discretisation/immersed/kernels/stress_kernels.h"
#include "core/discretisation/immersed/kernels/whole_mass_kernel.h"

#define STAGE static __attribute__((noinline)) TARGET
#define N (DEGREE + 1)
#define PLANE (N * N)
#define LAYER (3 * PLANE)

/* A general cell's numbers come from memory in one burst, and then the processor computes for long. So the next cell's
 * are asked for meanwhile, a share with each slice of the first three polynomials that are weighed. */
INLINE void NAME(announce)(const vector *numbers, int share)
{
    enum { SHARES = 3 * (2 * N - 1), LINE = 64 };
    const int count = iso_cell_numbers(SORT, DEGREE), lines = count * (int)sizeof(vector) / LINE / SHARES + 1;
    if (share >= SHARES) return;
    UNROLL_PLANE
    for (int k = 0; k < lines; k++)
        __builtin_prefetch((const char *)(numbers + count) + (share * lines + k) * LINE, 0, 2);
}

/* Multiplies one of the polynomials in some layers by the part of the cell's mass matrix that is not diagonal. A
 * derivative lacks the highest power along its axis, so a stress that meets no other needs fewer rows or columns. */
INLINE void NAME(weigh)(int columns, int rows, int layers, const vector *numbers, int turn, vector *v, int pitch)
{
    enum { SLICES = 2 * N - 1 };
    vector on_slices[SLICES * PLANE];
    for (int k = 0; k < layers && SORT == ISO_PRISM_CELL; k++)
        weigh_plane(N, rows, columns, numbers + ISO_PRISM_MOMENTS, v + k * pitch);
    if (SORT != ISO_GENERAL_CELL) return;
    to_slices(N, v, pitch, on_slices);
    for (int s = 0; s < SLICES; s++) {
        NAME(announce)(numbers, turn * SLICES + s);
        weigh_plane(N, rows, columns, numbers + ISO_CELL_SCALES + s * SLICES * SLICES, on_slices + s * PLANE);
    }
    from_slices(N, on_slices, pitch, v);
}

STAGE void NAME(weigh_all)(int layers, const vector *numbers, int turn, vector *v, int pitch)
{
    NAME(weigh)(N, N, layers, numbers, turn, v, pitch);
}

/* The stresses xx, yy and zz, or the three parts of a flux. */
STAGE void NAME(weigh_normal)(const vector *numbers, vector *stress)
{
    if (DEGREE == 2) {
        NAME(weigh)(N - 1, N, N, numbers, XX, stress + XX * PLANE, stress_pitch(N));
        NAME(weigh)(N, N - 1, N, numbers, YY, stress + YY * PLANE, stress_pitch(N));
    }
    for (int s = DEGREE == 2 ? ZZ : XX; s <= ZZ; s++)
        NAME(weigh_all)(N - 1, numbers, s, stress + s * PLANE, stress_pitch(N));
}

STAGE void NAME(mass)(int components, const vector *numbers, vector *u)
{
    for (int c = 0; c < components; c++) {
        scale_polynomial(N, SORT, numbers, c, u + c * PLANE);
        NAME(weigh_all)(N, numbers, c, u + c * PLANE, LAYER);
    }
}

STAGE void NAME(wave)(const vector *numbers, vector *u)
{
    vector flux[N * STRESSES * PLANE];
    take_flux(N, SORT, numbers, u, flux);
    if (SORT != ISO_WHOLE_CELL) NAME(weigh_normal)(numbers, flux);
    take_divergence(N, flux, FLUX_ROW, u);
}

STAGE void NAME(elastic)(const vector *numbers, vector *u)
{
    vector stress[N * STRESSES * PLANE];
    take_stress(N, SORT, numbers, u, stress);
    if (SORT != ISO_WHOLE_CELL) NAME(weigh_normal)(numbers, stress);
    for (int s = XY; s < STRESSES && SORT != ISO_WHOLE_CELL; s++)
        NAME(weigh_all)(N, numbers, s, stress + s * PLANE, stress_pitch(N));
    UNROLL
    for (int c = 0; c < 3; c++)
        take_divergence(N, stress, STRESS_ROWS[c], u + c * PLANE);
}

STAGE void NAME(read_plane)(const iso_cell_batches *b, const double *x, const int *places, vector *plane)
{
    gather_plane(PLANE, b, x, places, plane);
    convert_planes(N, SORT == ISO_WHOLE_CELL, false, b->components, plane);
}

STAGE void NAME(write_plane)(const iso_cell_batches *b, vector *plane, const int *places, double *y)
{
    convert_planes(N, SORT == ISO_WHOLE_CELL, true, b->components, plane);
    scatter_plane(PLANE, b, plane, places, y);
}

/* Converts the cell's planes along z, into the layers of u. */
INLINE void NAME(open_cell)(int count, const vector *restrict numbers, vector *const *planes, vector *restrict u)
{
#pragma GCC unroll 3
    for (int i = 0; i < count; i++) {
        vector line[N];
        UNROLL
        for (int k = 0; k < N; k++)
            line[k] = planes[k][i];
        if (SORT == ISO_PRISM_CELL)
            line_to_interval(numbers[ISO_PRISM_CENTRE], numbers[ISO_PRISM_VARIANCE], line);
        else
            line_to_powers(N, SORT == ISO_WHOLE_CELL, line, 1);
        UNROLL
        for (int k = 0; k < N; k++)
            u[k * LAYER + i] = line[k];
    }
}

/* Converts u back, and adds it to the sums of the planes that the cell shares with those before it. The first of them
 * is then complete, and goes to the first layer of u; the others move down. */
INLINE void NAME(close_cell)(int count, const vector *restrict numbers, vector *restrict u, vector *restrict sums)
{
#pragma GCC unroll 3
    for (int i = 0; i < count; i++) {
        vector line[N];
        UNROLL
        for (int k = 0; k < N; k++)
            line[k] = u[k * LAYER + i];
        if (SORT == ISO_PRISM_CELL)
            line_from_interval(numbers[ISO_PRISM_CENTRE], numbers[ISO_PRISM_VARIANCE], line);
        else
            line_from_powers(N, SORT == ISO_WHOLE_CELL, line, 1);
        u[i] = sums[i] + line[0];
        UNROLL
        for (int k = 1; k < N; k++)
            sums[(k - 1) * LAYER + i] = (k < DEGREE ? sums[k * LAYER + i] : NOTHING) + line[k];
    }
}

INLINE void NAME(chain)(const iso_cell_batches *b, int length, const int *places, const vector *numbers,
                        const double *x, double *y)
{
    vector store[N][LAYER], *planes[N], u[N * LAYER], sums[DEGREE * LAYER] = {{0}};
    for (int k = 0; k < N; k++)
        planes[k] = store[k];
    for (int k = 0; k < DEGREE; k++)
        NAME(read_plane)(b, x, places + k * PLANE * WIDTH, planes[k]);
    for (int cell = 0; cell < length; cell++, places += PLANE * WIDTH, numbers += iso_cell_numbers(SORT, DEGREE)) {
        NAME(read_plane)(b, x, places + DEGREE * PLANE * WIDTH, planes[DEGREE]);
        NAME(open_cell)(b->components * PLANE, numbers, planes, u);
        if (SORT != ISO_WHOLE_CELL && !b->gradients)
            NAME(mass)(b->components, numbers, u);
        else if (b->components == 1)
            NAME(wave)(numbers, u);
        else
            NAME(elastic)(numbers, u);
        NAME(close_cell)(b->components * PLANE, numbers, u, sums);
        NAME(write_plane)(b, u, places, y);
        vector *spent = planes[0];
        UNROLL
        for (int k = 0; k < N; k++)
            planes[k] = k < DEGREE ? planes[k + 1] : spent;
    }
    for (int k = 0; k < DEGREE; k++)
        NAME(write_plane)(b, sums + k * LAYER, places + k * PLANE * WIDTH, y);
}

KERNEL void NAME(cells)(const iso_cell_batches *batches, const double *x, double *y)
{
    const int *places = batches->places;
    const vector *numbers = (const vector *)batches->numbers;
    for (const int *length = batches->lengths; length < batches->lengths + batches->count; length++) {
        if (SORT == ISO_WHOLE_CELL && !batches->gradients)
            whole_mass_chain(batches, *length, places, numbers, x, y);
        else
            NAME(chain)(batches, *length, places, numbers, x, y);
        places += (*length + DEGREE) * PLANE * WIDTH;
        numbers += *length * iso_cell_numbers(SORT, DEGREE);
    }
}

#undef DEGREE
#undef SORT
#undef NAME
