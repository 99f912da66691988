/* An operator with a local term added. */
#include "core/algebra/sparse/local.h"
#include "core/algebra/sparse/sparse.h"

#include <stdlib.h>

typedef struct {
    iso_operator base;
    iso_operator *main, *local;
    unsigned owns;
} sum;

static void apply_many(iso_operator *self, int count, const double *x, double *y, size_t pitch)
{
    const sum *s = (sum *)self;
    iso_operator_apply_many(s->main, count, x, y, pitch);
    for (int k = 0; k < count; k++)
        iso_local_add(s->local, x + k * pitch, y + k * pitch);
}

static void apply(iso_operator *self, const double *x, double *y)
{
    const sum *s = (sum *)self;
    iso_operator_apply(s->main, x, y);
    iso_local_add(s->local, x, y);
}

static void add_diagonal(const iso_operator *self, double *diagonal)
{
    const sum *s = (const sum *)self;
    s->main->kind->add_diagonal(s->main, diagonal);
    s->local->kind->add_diagonal(s->local, diagonal);
}

static double cost(const iso_operator *self)
{
    const sum *s = (const sum *)self;
    return iso_operator_cost(s->main) + iso_operator_cost(s->local);
}

static void visit_entries(const iso_operator *self, iso_visitor *visit, void *context)
{
    const sum *s = (const sum *)self;
    iso_operator_visit(s->main, visit, context);
    iso_operator_visit(s->local, visit, context);
}

static double entry_count(const iso_operator *self)
{
    const sum *s = (const sum *)self;
    return iso_operator_entry_count(s->main) + iso_operator_entry_count(s->local);
}

static iso_effort cholesky_effort(const iso_operator *self)
{
    const sum *s = (const sum *)self;
    const iso_effort main = iso_cholesky_effort(s->main), local = iso_cholesky_effort(s->local);
    return (iso_effort){main.setup + local.setup, main.solve + local.solve, main.memory + local.memory};
}

static iso_status solver(iso_operator *self, double solves, iso_solver **out, iso_error *err)
{
    (void)solves;
    return iso_direct_solver(self, NULL, out, err);
}

static iso_effort solver_effort(const iso_operator *self, double solves)
{
    (void)solves;
    return cholesky_effort(self);
}

static void release_terms(const sum *s)
{
    if (s->owns & ISO_OWNS_MAIN) iso_operator_free(s->main);
    if (s->owns & ISO_OWNS_LOCAL) iso_operator_free(s->local);
}

static void release(iso_operator *self)
{
    release_terms((sum *)self);
    free(self);
}

static const iso_operator_kind SUM = {.apply = apply,
                                      .add_diagonal = add_diagonal,
                                      .cost = cost,
                                      .visit = visit_entries,
                                      .entry_count = entry_count,
                                      .cholesky_effort = cholesky_effort,
                                      .solver = solver,
                                      .solver_effort = solver_effort,
                                      .release = release,
                                      .apply_many = apply_many};

iso_status iso_operator_sum(iso_operator *main, iso_operator *local, unsigned owns, iso_operator **out, iso_error *err)
{
    sum whole = {*main, main, local, owns}, *s = malloc(sizeof *s);
    whole.base.kind = &SUM;
    *out = (iso_operator *)s;
    if (s)
        *s = whole;
    else
        release_terms(&whole);
    return s ? ISO_OK : iso_no_memory(err, "a matrix");
}
