/* The fast diagonalisation of Lynch, Rice and Thomas (doi:10.1007/BF01386067), as Sangalli and Tani use it for splines
 * (doi:10.1137/16M1062788). With K_a U_a = M_a U_a L_a and U_a' M_a U_a = I, the inverse of a Kronecker sum plus tau
 * times its mass is U (L_0 + L_1 + L_2 + tau)^-1 U', where U = U_2 (x) U_1 (x) U_0. The solver adds up S U (...)^-1 U'
 * S over the blocks, where the diagonal S makes each agree with the stiffness on its diagonal. */
#include "core/algebra/patchwise/diagonalised.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* tau, over the middle eigenvalue of the softest direction in a smoother, and otherwise over its second one. */
static const double SMOOTHER_SHIFT = 0.1, INVERSE_SHIFT = 0.1;

typedef struct {
    int dim, size[ISO_MAX_DIM];
    double *vectors[ISO_MAX_DIM], *values[ISO_MAX_DIM];
    double shift, *scaling;
    int *unknown;
} piece;

typedef struct {
    iso_solver base;
    const iso_machine *machine;
    size_t n, count;
    double *work[2];
    piece pieces[];
} diagonalised;

/* Applies a matrix along the fastest direction, which becomes the slowest. */
typedef struct {
    int parts, size;
    size_t lines;
    const double *matrix, *from;
    double *to;
    bool back;
} turn;

static void turn_part(void *context, int part)
{
    const turn *t = context;
    const size_t first = iso_part_start(t->lines, t->parts, part), end = iso_part_start(t->lines, t->parts, part + 1);
    cblas_dgemm(CblasColMajor, CblasTrans, t->back ? CblasTrans : CblasNoTrans, (int)(end - first), t->size, t->size, 1,
                t->from + first * t->size, t->size, t->matrix, t->size, 0, t->to + first, (int)t->lines);
}

/* work[0] becomes U' or U times itself. */
static void transform(diagonalised *s, const piece *p, bool back)
{
    const size_t volume = iso_volume(p->size);
    for (int a = 0; a < p->dim; a++) {
        double *from = s->work[0];
        turn t = {iso_vector_parts(s->machine, volume),
                  p->size[a],
                  volume / p->size[a],
                  p->vectors[a],
                  from,
                  s->work[1],
                  back};
        iso_pass(s->machine, t.parts, turn_part, &t);
        s->work[0] = s->work[1];
        s->work[1] = from;
    }
}

static void divide(const piece *p, double *x)
{
    for (int k = 0; k < p->size[2]; k++) {
        for (int j = 0; j < p->size[1]; j++, x += p->size[0]) {
            const double across = p->shift + p->values[1][j] + p->values[2][k], *along = p->values[0];
#pragma omp simd
            for (int i = 0; i < p->size[0]; i++)
                x[i] /= across + along[i];
        }
    }
}

static bool solve(iso_solver *self, const double *b, double *x)
{
    diagonalised *s = (diagonalised *)self;
    for (size_t i = 0; i < s->n; i++)
        x[i] = 0;
    for (const piece *p = s->pieces; p < s->pieces + s->count; p++) {
        const size_t volume = iso_volume(p->size);
        for (size_t i = 0; i < volume; i++)
            s->work[0][i] = p->scaling[i] * b[p->unknown[i]];
        transform(s, p, false);
        divide(p, s->work[0]);
        transform(s, p, true);
        for (size_t i = 0; i < volume; i++)
            x[p->unknown[i]] += p->scaling[i] * s->work[0][i];
    }
    return true;
}

static void release(iso_solver *self)
{
    diagonalised *s = (diagonalised *)self;
    for (piece *p = s->pieces; p < s->pieces + s->count; p++) {
        for (int a = 0; a < ISO_MAX_DIM; a++) {
            free(p->vectors[a]);
            free(p->values[a]);
        }
        free(p->scaling);
        free(p->unknown);
    }
    free(s->work[0]);
    free(s->work[1]);
    free(s);
}

static void unfold(const iso_kronecker *k, int term, int a, double *dense)
{
    const size_t n = k->size[a];
    for (int i = 0; i < k->size[a]; i++)
        for (int d = 0; d <= k->reach[a] && i + d < k->size[a]; d++)
            dense[i * n + i + d] = *iso_factor_at(k, term, a, i, d);
}

/* A direction that the patch lacks has the one value 0. */
static iso_status diagonalise(const iso_kronecker *k, int a, piece *p, iso_error *err)
{
    const int n = p->size[a] = k->size[a];
    double *mass = iso_doubles((size_t)n * n);
    p->vectors[a] = iso_doubles((size_t)n * n);
    p->values[a] = iso_doubles(n);
    iso_status status = mass && p->vectors[a] && p->values[a] ? ISO_OK : iso_no_memory(err, "a preconditioner");
    if (status == ISO_OK && a < p->dim) {
        unfold(k, a, a, p->vectors[a]);
        unfold(k, (a + 1) % p->dim, a, mass);
        if (LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', n, p->vectors[a], n, mass, n, p->values[a]))
            status = iso_indefinite(err);
    }
    free(mass);
    return status;
}

/* `weights` is the stiffness's diagonal times the number of functions that share each unknown. An unknown that is not
 * the operator's own gets the number 0 and no weight. */
static iso_status make_piece(iso_block *block, const iso_operator *stiffness, const double *weights, bool smoother,
                             piece *p, iso_error *err)
{
    static const int no_shift[ISO_MAX_DIM] = {0};
    const iso_box box = iso_box_of(block->box.size);
    *p = (piece){block->kronecker->term_count, .shift = INFINITY, .scaling = iso_doubles(iso_volume(box.size)),
                 .unknown = block->unknown};
    block->unknown = NULL;
    if (!p->scaling) return iso_no_memory(err, "a preconditioner");
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_status status = diagonalise(block->kronecker, a, p, err);
        if (status != ISO_OK) return status;
        const int mark = smoother ? p->size[a] / 2 : iso_min(1, p->size[a] - 1);
        if (a < p->dim) p->shift = fmin(p->shift, (smoother ? SMOOTHER_SHIFT : INVERSE_SHIFT) * p->values[a][mark]);
    }
    ISO_FOR_BOX (i, box) {
        const size_t at = iso_box_index(&box, i);
        if (iso_operator_owns(stiffness, p->unknown[at]))
            p->scaling[at] = sqrt(iso_kronecker_entry(block->kronecker, i, no_shift) / weights[p->unknown[at]]);
        else
            p->unknown[at] = 0;
    }
    return ISO_OK;
}

/* NULL if there is no memory. */
static double *shared_diagonal(const iso_patchwise *likeness, const iso_operator *stiffness)
{
    double *diagonal = iso_operator_diagonal(stiffness), *weights = diagonal ? iso_doubles(stiffness->n) : NULL;
    for (const iso_block *block = likeness->blocks; weights && block < likeness->blocks + likeness->block_count;
         block++)
        for (size_t i = 0; i < iso_volume(block->box.size); i++)
            if (iso_operator_owns(stiffness, block->unknown[i]))
                weights[block->unknown[i]] += diagonal[block->unknown[i]];
    free(diagonal);
    return weights;
}

iso_effort iso_diagonalised_effort(const int *size)
{
    const double volume = (double)iso_volume(size);
    iso_effort e = {ISO_NS_CG_SETUP * volume, ISO_NS_BLOCK + ISO_NS_DIAGONALISED_ROW * volume, 28 * volume};
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const double n = size[a];
        e.setup += n * n * (ISO_NS_DENSE_PAIR + ISO_NS_DENSE_TRIPLE * n);
        e.solve += 4 * n * volume / ISO_FLOPS_PER_NS;
        e.memory += 32 * n * n;
    }
    return e;
}

iso_status iso_diagonalised_solver(iso_patchwise *likeness, const iso_operator *stiffness, bool smoother,
                                   iso_solver **out, iso_error *err)
{
    diagonalised *s = calloc(1, sizeof *s + likeness->block_count * sizeof *s->pieces);
    *out = NULL;
    if (!s) return iso_no_memory(err, "a preconditioner");
    *s = (diagonalised){
        {.name = "diagonalised", .solve = solve, .release = release}, stiffness->machine, .n = stiffness->n};
    double *weights = shared_diagonal(likeness, stiffness);
    size_t largest = 0;
    for (const iso_block *block = likeness->blocks; block < likeness->blocks + likeness->block_count; block++) {
        if (iso_volume(block->box.size) > largest) largest = iso_volume(block->box.size);
        s->base.cost += iso_diagonalised_effort(block->box.size).solve;
    }
    s->work[0] = iso_doubles(largest);
    s->work[1] = iso_doubles(largest);
    iso_status status = weights && s->work[0] && s->work[1] ? ISO_OK : iso_no_memory(err, "a preconditioner");
    if (status != ISO_OK) goto done;
    for (iso_block *block = likeness->blocks; block < likeness->blocks + likeness->block_count; block++)
        if ((status = make_piece(block, stiffness, weights, smoother, &s->pieces[s->count++], err)) != ISO_OK) break;
done:
    free(weights);
    return iso_solver_hand_over(&s->base, status, out);
}
