#include "core/solvers/tensor.h"

#include "core/base/error.h"
#include "core/base/numbers.h"
#include "core/solvers/solver.h"

#include <lapacke.h>
#include <stdlib.h>

enum { GROUP = 32, STRIP = 256 }; /* lines transposed together; columns solved together */

/* Both triangular solves with L L', as combinations of rows. Row i of `forward` weighs the rows i - reach .. i, and
 * row i of `backward` the rows i .. i + reach. */
typedef struct {
    int n, reach;
    double *forward, *backward;
} substitution;

struct iso_tensor_inverse {
    const iso_kernels *kernels;
    int parts, size[ISO_MAX_DIM];
    substitution direction[ISO_MAX_DIM];
    double *work; /* GROUP lines for each part */
    const double *b;
    double *x;
    int sweep; /* the direction in hand */
};

static iso_status factorise(const iso_kronecker *k, int a, substitution *s, iso_error *err)
{
    const int n = k->size[a], reach = k->reach[a];
    const ptrdiff_t width = reach + 1;
    double *l = iso_doubles(n * width);
    *s = (substitution){n, reach, iso_doubles(n * width), iso_doubles(n * width)};
    if (!l || !s->forward || !s->backward) {
        free(l);
        return iso_no_memory(err, "a Kronecker solver");
    }
    for (int i = 0; i < n; i++)
        for (int d = 0; d <= reach; d++)
            l[i * width + d] = *iso_factor_at(k, 0, a, i, d);
    const bool definite = LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', n, reach, l, reach + 1) == 0;
    for (int i = 0; definite && i < n; i++) {
        const double inverse = 1 / l[i * width];
        s->forward[i * width + reach] = reach ? inverse : inverse * inverse; /* a diagonal needs one pass */
        s->backward[i * width] = inverse;
        for (int d = 1; d <= reach; d++) {
            if (i >= d) s->forward[i * width + reach - d] = -inverse * l[(i - d) * width + d];
            s->backward[i * width + d] = -inverse * l[i * width + d];
        }
    }
    free(l);
    return definite ? ISO_OK : iso_indefinite(err);
}

iso_status iso_tensor_inverse_create(const iso_machine *machine, const iso_kronecker *k, iso_tensor_inverse **out,
                                     iso_error *err)
{
    iso_tensor_inverse *t = *out = calloc(1, sizeof *t);
    if (!t) return iso_no_memory(err, "a Kronecker solver");
    t->kernels = machine->kernels;
    t->parts = iso_vector_parts(machine, iso_volume(k->size));
    t->work = iso_doubles((size_t)t->parts * GROUP * k->size[0]);
    iso_status status = t->work ? ISO_OK : iso_no_memory(err, "a Kronecker solver");
    for (int a = 0; status == ISO_OK && a < ISO_MAX_DIM; a++) {
        t->size[a] = k->size[a];
        status = factorise(k, a, &t->direction[a], err);
    }
    if (status == ISO_OK) return ISO_OK;
    iso_tensor_inverse_free(t);
    *out = NULL;
    return status;
}

void iso_tensor_inverse_free(iso_tensor_inverse *t)
{
    if (!t) return;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        free(t->direction[a].forward);
        free(t->direction[a].backward);
    }
    free(t->work);
    free(t);
}

/* Solves in place for `length` columns, whose rows lie `stride` apart. */
static void substitute(const iso_kernels *kernels, const substitution *s, double *x, ptrdiff_t stride, size_t length)
{
    const ptrdiff_t width = s->reach + 1;
    for (int i = 0; i < s->n; i++) {
        const int above = iso_min(i, s->reach);
        kernels->combine((iso_rows){x + (i - above) * stride, stride, above + 1},
                         s->forward + i * width + s->reach - above, length, x + i * stride, false);
    }
    for (int i = s->n - 1; s->reach && i >= 0; i--) {
        const int below = iso_min(s->n - 1 - i, s->reach);
        kernels->combine((iso_rows){x + i * stride, stride, below + 1}, s->backward + i * width, length, x + i * stride,
                         false);
    }
}

/* In the first direction a solve runs along memory, so the lines are transposed to lie side by side. */
static void solve_lines(void *context, int part)
{
    const iso_tensor_inverse *t = context;
    const ptrdiff_t n = t->size[0], lines = (ptrdiff_t)t->size[1] * t->size[2], end = lines * (part + 1) / t->parts;
    double *work = t->work + part * n * GROUP;
    for (ptrdiff_t line = lines * part / t->parts; line < end; line += GROUP) {
        const int count = iso_min(GROUP, (int)(end - line));
        t->kernels->transpose((iso_rows){t->b + line * n, n, count}, n, work, count);
        substitute(t->kernels, &t->direction[0], work, count, count);
        t->kernels->transpose((iso_rows){work, count, (int)n}, count, t->x + line * n, n);
    }
}

static void solve_columns(void *context, int part)
{
    const iso_tensor_inverse *t = context;
    const substitution *s = &t->direction[t->sweep];
    const size_t stride = (size_t)t->size[0] * (t->sweep == 2 ? t->size[1] : 1);
    const size_t columns = iso_volume(t->size) / s->n, end = iso_part_start(columns, t->parts, part + 1);
    for (size_t column = iso_part_start(columns, t->parts, part), count; column < end; column += count) {
        const size_t slab = column / stride, within = column % stride;
        count = iso_min(iso_min(STRIP, (int)(stride - within)), (int)(end - column));
        substitute(t->kernels, s, t->x + slab * stride * s->n + within, (ptrdiff_t)stride, count);
    }
}

/* A diagonal factor scales whole slices, and each thread keeps the range that it already has. */
static void scale_slices(void *context, int part)
{
    const iso_tensor_inverse *t = context;
    const substitution *s = &t->direction[t->sweep];
    const size_t slice = (size_t)t->size[0] * (t->sweep == 2 ? t->size[1] : 1), n = iso_volume(t->size);
    size_t first = iso_part_start(n, t->parts, part), index = first / slice % s->n;
    const size_t end = iso_part_start(n, t->parts, part + 1);
    for (size_t next = (first / slice + 1) * slice; first < end; first = next, next += slice) {
        t->kernels->combine((iso_rows){t->x + first, 0, 1}, s->forward + index, (next < end ? next : end) - first,
                            t->x + first, false);
        index = index + 1 == (size_t)s->n ? 0 : index + 1;
    }
}

void iso_tensor_solve(iso_tensor_inverse *t, const double *b, double *x)
{
    t->b = b;
    t->x = x;
    iso_parallel(t->parts, solve_lines, t);
    for (t->sweep = 1; t->sweep < ISO_MAX_DIM; t->sweep++) {
        const substitution *s = &t->direction[t->sweep];
        if (s->n == 1 && s->forward[0] == 1) continue;
        iso_parallel(t->parts, s->reach ? solve_columns : scale_slices, t);
    }
}

typedef struct {
    iso_solver base;
    size_t count;
    iso_tensor_inverse *inverses[];
} kronecker_solver;

static bool solve(iso_solver *self, const double *b, double *x)
{
    const kronecker_solver *s = (kronecker_solver *)self;
    for (size_t k = 0, first = 0; k < s->count; first += iso_volume(s->inverses[k++]->size))
        iso_tensor_solve(s->inverses[k], b + first, x + first);
    return true;
}

static void release(iso_solver *self)
{
    kronecker_solver *s = (kronecker_solver *)self;
    for (size_t k = 0; k < s->count; k++)
        iso_tensor_inverse_free(s->inverses[k]);
    free(s);
}

iso_status iso_kronecker_solver(const iso_operator *a, iso_solver **out, iso_error *err)
{
    kronecker_solver *s = calloc(1, sizeof *s + a->block_count * sizeof *s->inverses);
    if (!s) return iso_no_memory(err, "a solver");
    s->base = (iso_solver){"kronecker", 0, solve, release};
    iso_status status = ISO_OK;
    for (; status == ISO_OK && s->count < a->block_count; s->count++) {
        const iso_kronecker *k = a->blocks[s->count].kronecker;
        s->base.cost += (double)iso_volume(k->size) * iso_tensor_row_cost(k->reach);
        status = iso_tensor_inverse_create(a->machine, k, &s->inverses[s->count], err);
    }
    if (status == ISO_OK)
        *out = &s->base;
    else
        release(&s->base);
    return status;
}
