#include "core/algebra/patchwise/tensor.h"

#include "core/algebra/patchwise/operations.h"
#include "core/base/error.h"
#include "core/base/numbers.h"

#include <lapacke.h>
#include <stdlib.h>

enum { GROUP = 32 }; /* lines transposed together */

/* Both triangular solves with L L', as the `substitute` kernel takes them: the second runs from the last row up. */
typedef struct {
    int n, reach;
    double *forward, *backward;
} substitution;

struct iso_tensor_inverse {
    const iso_machine *machine;
    int parts, size[ISO_MAX_DIM];
    substitution direction[ISO_MAX_DIM];
    double *line_scale; /* the inverses of the diagonal factors across the lines, multiplied out */
    double *work;       /* GROUP lines for each part */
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
        s->backward[(n - 1 - i) * width + reach] = inverse;
        for (int d = 1; d <= reach; d++) {
            if (i >= d) s->forward[i * width + reach - d] = -inverse * l[(i - d) * width + d];
            s->backward[(n - 1 - i) * width + reach - d] = -inverse * l[i * width + d];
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
    t->machine = machine;
    t->parts = iso_vector_parts(machine, iso_volume(k->size));
    t->work = iso_doubles((size_t)t->parts * GROUP * k->size[0]);
    t->line_scale = iso_doubles((size_t)k->size[1] * k->size[2]);
    iso_status status = t->work && t->line_scale ? ISO_OK : iso_no_memory(err, "a Kronecker solver");
    if (status != ISO_OK) goto done;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        t->size[a] = k->size[a];
        status = factorise(k, a, &t->direction[a], err);
        if (status != ISO_OK) goto done;
    }
    const substitution *d = t->direction;
    for (size_t line = 0; line < (size_t)k->size[1] * k->size[2]; line++)
        t->line_scale[line] =
            (d[1].reach ? 1 : d[1].forward[line % d[1].n]) * (d[2].reach ? 1 : d[2].forward[line / d[1].n]);
done:
    if (status != ISO_OK) iso_tensor_inverse_free(t);
    *out = status == ISO_OK ? t : NULL;
    return status;
}

void iso_tensor_inverse_free(iso_tensor_inverse *t)
{
    if (!t) return;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        free(t->direction[a].forward);
        free(t->direction[a].backward);
    }
    free(t->line_scale);
    free(t->work);
    free(t);
}

/* Solves in place for `length` columns, whose rows lie `stride` apart. */
static void substitute(const iso_kernels *kernels, const substitution *s, double *x, ptrdiff_t stride, size_t length,
                       const double *scale)
{
    kernels->substitute(x, stride, s->n, s->reach + 1, s->forward, length, scale);
    if (s->reach) kernels->substitute(x + (s->n - 1) * stride, -stride, s->n, s->reach + 1, s->backward, length, NULL);
}

/* In the first direction a solve runs along memory, so the lines are transposed to lie side by side. */
static void solve_lines(void *context, int part)
{
    const iso_tensor_inverse *t = context;
    const iso_kernels *kernels = t->machine->kernels;
    const ptrdiff_t n = t->size[0], lines = (ptrdiff_t)t->size[1] * t->size[2], end = lines * (part + 1) / t->parts;
    double *work = t->work + part * n * GROUP;
    for (ptrdiff_t line = lines * part / t->parts; line < end; line += GROUP) {
        const int count = iso_min(GROUP, (int)(end - line));
        kernels->transpose((iso_rows){t->b + line * n, n, count}, n, work, count);
        substitute(kernels, &t->direction[0], work, count, count, t->line_scale + line);
        kernels->transpose((iso_rows){work, count, (int)n}, count, t->x + line * n, n);
    }
}

static void solve_columns(void *context, int part)
{
    enum { STRIP = 64 }; /* columns that go down and up again while they are in cache */
    const iso_tensor_inverse *t = context;
    const substitution *s = &t->direction[t->sweep];
    const size_t stride = (size_t)t->size[0] * (t->sweep == 2 ? t->size[1] : 1);
    const size_t columns = iso_volume(t->size) / s->n, end = columns * (part + 1) / t->parts;
    for (size_t column = columns * part / t->parts, count; column < end; column += count) {
        const size_t slab = column / stride, within = column % stride;
        count = iso_min((int)(stride - within), (int)(end - column));
        if (count >= STRIP + ISO_LANES) count = STRIP;
        substitute(t->machine->kernels, s, t->x + slab * stride * s->n + within, (ptrdiff_t)stride, count, NULL);
    }
}

void iso_tensor_solve(iso_tensor_inverse *t, const double *b, double *x)
{
    t->b = b;
    t->x = x;
    iso_pass(t->machine, t->parts, solve_lines, t);
    for (t->sweep = 1; t->sweep < ISO_MAX_DIM; t->sweep++)
        if (t->direction[t->sweep].reach) iso_pass(t->machine, t->parts, solve_columns, t);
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

iso_status iso_kronecker_solver(const iso_patchwise *a, iso_solver **out, iso_error *err)
{
    kronecker_solver *s = calloc(1, sizeof *s + a->block_count * sizeof *s->inverses);
    if (!s) return iso_no_memory(err, "a solver");
    s->base = (iso_solver){.name = "kronecker", .solve = solve, .release = release};
    iso_status status = ISO_OK;
    while (s->count < a->block_count) {
        const iso_kronecker *k = a->blocks[s->count].kronecker;
        s->base.cost += (double)iso_volume(k->size) * iso_tensor_row_cost(k->reach);
        status = iso_tensor_inverse_create(a->base.machine, k, &s->inverses[s->count++], err);
        if (status != ISO_OK) break;
    }
    return iso_solver_hand_over(&s->base, status, out);
}
