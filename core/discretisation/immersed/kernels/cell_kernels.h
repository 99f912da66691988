/* The products with batches of chains. DEGREE and SORT say of which cells, and NAME gives the names for those. */
#include "core/discretisation/immersed/kernels/stress_kernels.h"
#include "core/discretisation/immersed/kernels/whole_mass_kernel.h"

#define STAGE static __attribute__((noinline)) TARGET
#define N (DEGREE + 1)
#define PLANE (N * N)
#define CUBE (N * PLANE)
#define TRIPLE (3 * PLANE)
#define TABLE ((2 * N - 1) * (2 * N - 1))
#define INNER (2 * N - 4) /* slices between the floor and the ceiling */

/* A cell's weights come from memory in one burst, and then the processor computes for long. So the next cell's are
 * asked for meanwhile, a share with each slice of the first three polynomials that are weighed. */
INLINE void NAME(announce)(const vector *weights, ptrdiff_t turn, int slice)
{
    enum { TURNS = 3, LINE = 64, LINES = TABLE * sizeof(vector) / LINE / TURNS + 1 };
    const char *share = (const char *)(weights + iso_cell_weights(DEGREE) + slice * TABLE) + turn * LINES * LINE;
    if (turn >= TURNS) return;
    UNROLL_PLANE
    for (int k = 0; k < LINES; k++)
        __builtin_prefetch(share + k * LINE, 0, 2);
}

INLINE void NAME(store_layer)(extent wanted, const vector *sum, vector *layer)
{
    UNROLL_PLANE
    for (int i = 0; i < PLANE; i++)
        if (i / N < wanted.rows && i % N < wanted.columns) layer[i] = sum[i];
}

/* The transpose of at_height, for the inner slices. */
INLINE void NAME(from_inner_slices)(vector inner[][PLANE], vector layers[][PLANE])
{
    UNROLL_PLANE
    for (int i = 0; i < PLANE; i++) {
        UNROLL
        for (int k = 0; k < N; k++) {
            layers[k][i] = NOTHING;
            UNROLL
            for (int s = 0; s < INNER; s++)
                layers[k][i] += __builtin_powi(iso_slice_height(DEGREE, s + 1), k) * inner[s][i];
        }
    }
}

/* Multiplies a polynomial by the cell's mass matrix. A derivative lacks the highest power along its axis, so a stress
 * that meets no other needs fewer rows, columns or layers. */
INLINE void NAME(weigh)(extent wanted, int layers, const vector *weights, int turn, vector *v)
{
    vector inner[INNER][PLANE], out[N][PLANE];
#pragma GCC unroll 2
    for (int s = 0; s < INNER; s++) {
        UNROLL_PLANE
        for (int i = 0; i < PLANE; i++)
            inner[s][i] = NOTHING;
        NAME(announce)(weights, turn, s + 1);
        weigh_slice(N, wanted, weights + (s + 1) * TABLE, N, v, iso_slice_height(DEGREE, s + 1), inner[s]);
    }
    NAME(from_inner_slices)(inner, out);
    UNROLL
    for (int k = 1; k < DEGREE; k++)
        NAME(store_layer)(wanted, out[k], v + k * PLANE);
    NAME(announce)(weights, turn, 0);
    weigh_slice(N, wanted, weights, 1, v, 0, out[0]);
    NAME(store_layer)(wanted, out[0], v);
    NAME(announce)(weights, turn, INNER + 1);
    if (layers < N) return;
    weigh_slice(N, wanted, weights + (INNER + 1) * TABLE, 1, v + DEGREE * PLANE, 0, out[DEGREE]);
    NAME(store_layer)(wanted, out[DEGREE], v + DEGREE * PLANE);
}

STAGE void NAME(weigh_all)(int layers, const vector *weights, int turn, vector *v)
{
    NAME(weigh)((extent){N, N}, layers, weights, turn, v);
}

/* The stresses xx, yy and zz, or the three parts of a flux. */
STAGE void NAME(weigh_normal)(const vector *weights, vector *stress)
{
    if (DEGREE == 2) {
        NAME(weigh)((extent){N, N - 1}, N, weights, XX, stress + XX * CUBE);
        NAME(weigh)((extent){N - 1, N}, N, weights, YY, stress + YY * CUBE);
    }
    for (int s = DEGREE == 2 ? ZZ : XX; s <= ZZ; s++)
        NAME(weigh_all)(s == ZZ ? N - 1 : N, weights, s, stress + s * CUBE);
}

/* The ceiling of a chain is the floor of one more cell, which has no other slice. */
STAGE void NAME(weigh_ceiling)(int count, const vector *table, vector *v)
{
    for (const vector *end = v + count * CUBE; v < end; v += CUBE) {
        vector sum[PLANE];
        UNROLL_PLANE
        for (int i = 0; i < PLANE; i++)
            sum[i] = NOTHING;
        weigh_slice(N, (extent){N, N}, table, 1, v, 0, sum);
        UNROLL_PLANE
        for (int i = 0; i < PLANE; i++) {
            UNROLL
            for (int k = 0; k < N; k++)
                v[k * PLANE + i] = k ? NOTHING : sum[i];
        }
    }
}

/* A cell of each lane. */
typedef struct {
    const vector *scales, *weights;
    bool beyond; /* the last cell of the chain */
} NAME(cell);

INLINE void NAME(mass)(int components, const NAME(cell) * cell, vector *u)
{
    for (int c = 0; c < components && !cell->beyond; c++)
        NAME(weigh_all)(N, cell->weights, c, u + c * CUBE);
    if (cell->beyond) NAME(weigh_ceiling)(components, cell->weights, u);
}

INLINE void NAME(weigh_stresses)(int count, const NAME(cell) * cell, vector *stress)
{
    if (SORT == ISO_WHOLE_CELL) return;
    if (cell->beyond) {
        NAME(weigh_ceiling)(count, cell->weights, stress);
        return;
    }
    NAME(weigh_normal)(cell->weights, stress);
    for (int s = XY; s < count; s++)
        NAME(weigh_all)(N, cell->weights, s, stress + s * CUBE);
}

STAGE void NAME(wave)(const NAME(cell) * cell, vector *u)
{
    vector flux[3 * CUBE];
    take_flux(N, SORT, cell->scales, u, flux);
    NAME(weigh_stresses)(3, cell, flux);
    take_divergence(N, flux, FLUX_ROW, u);
}

STAGE void NAME(elastic)(const NAME(cell) * cell, vector *u)
{
    vector stress[STRESSES * CUBE];
    take_stress(N, SORT, cell->scales, u, stress);
    NAME(weigh_stresses)(STRESSES, cell, stress);
    UNROLL
    for (int c = 0; c < 3; c++)
        take_divergence(N, stress, STRESS_ROWS[c], u + c * CUBE);
}

STAGE void NAME(read_plane)(const iso_cell_batches *b, const double *x, const double *y, const int *places,
                            vector *plane)
{
    gather_plane(PLANE, b, x, y, places, plane);
}

STAGE void NAME(write_plane)(const iso_cell_batches *b, vector *plane, const int *places, double *y)
{
    scatter_plane(PLANE, b, plane, places, y);
}

/* Converts a component of a plane that has just been read. A mass takes its scale here. */
INLINE void NAME(take_plane)(const iso_cell_batches *b, const vector *scale, vector *restrict plane,
                             vector *restrict own)
{
    const vector factor = SORT == ISO_CUT_CELL && !b->gradients ? *scale : (vector){0} + 1;
    UNROLL_PLANE
    for (int i = 0; i < PLANE; i++)
        own[i] = factor * plane[i];
    convert_plane(N, SORT == ISO_WHOLE_CELL, false, own);
    UNROLL_PLANE
    for (int i = 0; i < PLANE; i++)
        plane[i] = own[i];
}

/* Converts the cell's planes along z, into u. The last of them has just been read. */
INLINE void NAME(open_cell)(const iso_cell_batches *b, const vector *scales, vector *const *planes, vector *restrict u)
{
    for (int c = 0, at = 0; c < b->components; c++, at += PLANE, u += CUBE) {
        vector top[PLANE];
        NAME(take_plane)(b, scales + c, planes[DEGREE] + at, top);
        UNROLL_PLANE
        for (int i = 0; i < PLANE; i++) {
            vector line[N];
            UNROLL
            for (int k = 0; k < N; k++)
                line[k] = k < DEGREE ? planes[k][at + i] : top[i];
            if (SORT == ISO_WHOLE_CELL)
                line_to_powers(N, true, line, 1);
            else
                line_to_heights(N, line);
            UNROLL
            for (int k = 0; k < N; k++)
                u[k * PLANE + i] = line[k];
        }
    }
}

/* Converts u back, and adds it to the sums of the planes that the cell shares with those before it. The first of them
 * is then complete, and the others move down. */
INLINE void NAME(close_cell)(int components, const vector *restrict u, vector *restrict sums, vector *restrict complete)
{
    for (int c = 0; c < components; c++, u += CUBE, sums += PLANE, complete += PLANE) {
        vector bottom[PLANE];
        UNROLL_PLANE
        for (int i = 0; i < PLANE; i++) {
            vector line[N];
            UNROLL
            for (int k = 0; k < N; k++)
                line[k] = u[k * PLANE + i];
            if (SORT == ISO_WHOLE_CELL)
                line_from_powers(N, true, line, 1);
            else
                line_from_heights(N, line);
            bottom[i] = sums[i] + line[0];
            UNROLL
            for (int k = 1; k < N; k++)
                sums[(k - 1) * TRIPLE + i] = (k < DEGREE ? sums[k * TRIPLE + i] : NOTHING) + line[k];
        }
        convert_plane(N, SORT == ISO_WHOLE_CELL, true, bottom);
        UNROLL_PLANE
        for (int i = 0; i < PLANE; i++)
            complete[i] = bottom[i];
    }
}

INLINE void NAME(chain)(const iso_cell_batches *b, int length, const int *places, NAME(cell) cell, const double *x,
                        double *y)
{
    enum { CEILING = SORT == ISO_CUT_CELL };
    vector store[N][TRIPLE], *planes[N], u[3 * CUBE], sums[DEGREE * TRIPLE] = {{0}}, complete[TRIPLE];
    for (int k = 0; k < N; k++)
        planes[k] = store[k];
    for (int k = 0; k < DEGREE; k++) {
        NAME(read_plane)(b, x, y, places + k * PLANE * WIDTH, planes[k]);
        for (int c = 0; c < b->components; c++)
            NAME(take_plane)(b, cell.scales + c, planes[k] + c * PLANE, (vector[PLANE]){{0}});
    }
    for (int at = 0; at < length + CEILING; at++, places += PLANE * WIDTH) {
        cell.beyond = at == length;
        if (!cell.beyond) NAME(read_plane)(b, x, y, places + DEGREE * PLANE * WIDTH, planes[DEGREE]);
        NAME(open_cell)(b, cell.scales, planes, u);
        if (SORT == ISO_CUT_CELL && !b->gradients)
            NAME(mass)(b->components, &cell, u);
        else if (b->components == 1)
            NAME(wave)(&cell, u);
        else
            NAME(elastic)(&cell, u);
        NAME(close_cell)(b->components, u, sums, complete);
        NAME(write_plane)(b, complete, places, y);
        vector *spent = planes[0];
        UNROLL
        for (int k = 0; k < N; k++)
            planes[k] = k < DEGREE ? planes[k + 1] : spent;
        if (SORT == ISO_WHOLE_CELL)
            cell.scales += ISO_CELL_SCALES;
        else
            cell.weights += iso_cell_weights(DEGREE);
    }
    for (int k = 0; k < DEGREE - CEILING; k++) {
        for (int c = 0; c < b->components; c++)
            convert_plane(N, SORT == ISO_WHOLE_CELL, true, sums + k * TRIPLE + c * PLANE);
        NAME(write_plane)(b, sums + k * TRIPLE, places + k * PLANE * WIDTH, y);
    }
}

KERNEL void NAME(cells)(const iso_cell_batches *batches, const double *x, double *y)
{
    const int *places = batches->places;
    NAME(cell) first = {(const vector *)batches->scales, (const vector *)batches->weights, false};
    for (const int *length = batches->lengths; length < batches->lengths + batches->count; length++) {
        if (SORT == ISO_WHOLE_CELL && !batches->gradients)
            whole_mass_chain(batches, *length, places, first.scales, x, y);
        else
            NAME(chain)(batches, *length, places, first, x, y);
        places += (*length + DEGREE) * PLANE * WIDTH;
        first.scales += (SORT == ISO_WHOLE_CELL ? *length : 1) * ISO_CELL_SCALES;
        if (SORT == ISO_CUT_CELL) first.weights += *length * iso_cell_weights(DEGREE) + TABLE;
    }
}

#undef DEGREE
#undef SORT
#undef NAME
