#include "core/algebra/multigrid/multigrid.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const iso_kernels *kernels;
    iso_spread_product product;
    int parts;
    const double *x;
    double *y;
} spread_pass;

static void spread_one(const spread_pass *p, int component, size_t first, size_t end)
{
    const iso_csr *a = p->product.matrix;
    const size_t width = (size_t)p->product.width;
    for (size_t i = first; i < end; i++) {
        double *y = p->y + width * i + component, sum = p->product.add ? *y : 0;
        for (size_t e = a->start[i]; e < a->start[i + 1]; e++)
            sum += a->value[e] * p->x[width * a->column[e] + component];
        *y = sum;
    }
}

static void spread_part(void *context, int part)
{
    const spread_pass *p = context;
    const size_t rows = p->product.matrix->rows;
    const size_t first = iso_part_start(rows, p->parts, part), end = iso_part_start(rows, p->parts, part + 1);
    if (p->product.component != ISO_EVERY_COMPONENT)
        spread_one(p, p->product.component, first, end);
    else if (p->product.width == 3)
        p->kernels->spread(p->product.matrix, first, end, p->x, p->y, p->product.add);
    else
        for (int c = 0; c < p->product.width; c++)
            spread_one(p, c, first, end);
}

void iso_spread_apply(const iso_machine *machine, iso_spread_product product, const double *x, double *y)
{
    const double entries = (double)product.matrix->start[product.matrix->rows];
    spread_pass pass = {machine->kernels, product, iso_machine_parts(machine, ISO_NS_SPREAD_ENTRY * entries), x, y};
    iso_pass(machine, pass.parts, spread_part, &pass);
}

/* With A = L L', the row is the last one of the inverse of L. The factor keeps the inverses of its diagonal. */
void iso_inverse_row(int count, double a[][ISO_MAX_PATTERN], double *row)
{
    static const double DEPENDENT = 1e-9; /* of a pivot, over the entry that it started as */
    for (int j = 0; j < count; j++) {
        const double least = DEPENDENT * a[j][j];
        double pivot = a[j][j];
        for (int k = 0; k < j; k++)
            pivot -= a[j][k] * a[j][k];
        a[j][j] = pivot > least ? 1 / sqrt(pivot) : j + 1 == count ? 1 / sqrt(least) : 0;
        for (int i = j + 1; i < count; i++) {
            double sum = a[i][j];
            for (int k = 0; k < j; k++)
                sum -= a[i][k] * a[j][k];
            a[i][j] = sum * a[j][j];
        }
        row[j] = j + 1 == count;
    }
    for (int i = count - 1; i >= 0; i--) {
        row[i] *= a[i][i];
        for (int k = 0; k < i; k++)
            row[k] -= a[i][k] * row[i];
    }
}

typedef struct {
    iso_solver base;
    const iso_machine *machine;
    int width, count;
    iso_csr factor[ISO_MAX_DIM], transpose[ISO_MAX_DIM];
    double *between;
} factored_smoother;

static bool smooth(iso_solver *self, const double *b, double *x)
{
    const factored_smoother *s = (factored_smoother *)self;
    for (int k = 0; k < s->count; k++) {
        const int component = s->count == 1 ? ISO_EVERY_COMPONENT : k;
        iso_spread_apply(s->machine, (iso_spread_product){&s->factor[k], s->width, component, false}, b, s->between);
        iso_spread_apply(s->machine, (iso_spread_product){&s->transpose[k], s->width, component, false}, s->between, x);
    }
    return true;
}

static void release(iso_solver *self)
{
    factored_smoother *s = (factored_smoother *)self;
    for (int k = 0; k < s->count; k++) {
        iso_csr_release(&s->factor[k]);
        iso_csr_release(&s->transpose[k]);
    }
    free(s->between);
    free(s);
}

iso_status iso_factored_smoother(const iso_machine *machine, int width, iso_csr *factors, int count, iso_solver **out,
                                 iso_error *err)
{
    factored_smoother *s = malloc(sizeof *s);
    *out = NULL;
    if (!s) {
        for (int k = 0; k < count; k++)
            iso_csr_release(&factors[k]);
        return iso_no_memory(err, "a smoother");
    }
    *s = (factored_smoother){{.name = "smoother", .solve = smooth, .release = release},
                             machine,
                             width,
                             count,
                             .between = iso_doubles(width * factors->rows)};
    iso_status status = s->between ? ISO_OK : iso_no_memory(err, "a smoother");
    for (int k = 0; k < count; k++) {
        s->factor[k] = factors[k];
        s->base.cost += 2 * ISO_NS_SPREAD_ENTRY * (double)factors[k].start[factors[k].rows];
        if (status == ISO_OK) status = iso_csr_transpose(&factors[k], &s->transpose[k], err);
    }
    return iso_solver_hand_over(&s->base, status, out);
}
