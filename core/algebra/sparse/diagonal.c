#include "core/algebra/sparse/sparse.h"
#include "core/base/error.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    iso_solver base;
    const iso_machine *machine;
    size_t n;
    int parts;
    double *inverse;
    const double *b;
    double *x;
} diagonal_solver;

static void solve_part(void *context, int part)
{
    const diagonal_solver *s = context;
    const size_t first = iso_part_start(s->n, s->parts, part), end = iso_part_start(s->n, s->parts, part + 1);
#pragma omp simd
    for (size_t i = first; i < end; i++)
        s->x[i] = s->inverse[i] * s->b[i];
}

static bool solve(iso_solver *self, const double *b, double *x)
{
    diagonal_solver *s = (diagonal_solver *)self;
    s->b = b;
    s->x = x;
    iso_pass(s->machine, s->parts, solve_part, s);
    return true;
}

static void release(iso_solver *self)
{
    free(((diagonal_solver *)self)->inverse);
    free(self);
}

iso_status iso_diagonal_solver(const iso_operator *a, iso_solver **out, iso_error *err)
{
    diagonal_solver *s = calloc(1, sizeof *s);
    if (!s) return iso_no_memory(err, "a solver");
    s->base = (iso_solver){
        .name = "diagonal", .cost = ISO_NS_DIAGONAL_ROW * (double)a->n, .solve = solve, .release = release};
    s->machine = a->machine;
    s->n = a->n;
    s->parts = iso_vector_parts(a->machine, a->n);
    s->inverse = iso_operator_diagonal(a);
    bool definite = true;
    for (size_t i = 0; s->inverse && i < a->n; i++) {
        s->inverse[i] = 1 / s->inverse[i];
        definite = definite && s->inverse[i] > 0 && isfinite(s->inverse[i]);
    }
    const iso_status status = !s->inverse ? iso_no_memory(err, "a solver") : definite ? ISO_OK : iso_indefinite(err);
    return iso_solver_hand_over(&s->base, status, out);
}
