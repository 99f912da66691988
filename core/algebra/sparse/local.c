#include "core/algebra/sparse/local.h"

#include "core/algebra/sparse/sparse.h"
#include "core/base/csr.h"

#include <stdlib.h>
#include <string.h>

/* Whole rows are kept beside the triangle, so that no two threads write one place. */
typedef struct {
    iso_operator base;
    iso_matrix *triangle; /* on the foreign unknowns too */
    iso_csr rows;         /* those that are not empty */
    int *unknowns;        /* of those rows */
} local_operator;

typedef struct {
    const local_operator *a;
    int parts;
    const double *x;
    double *y;
} operands;

static void add_part(void *context, int part)
{
    const operands *o = context;
    const iso_csr *rows = &o->a->rows;
    const size_t end = iso_part_start(rows->rows, o->parts, part + 1);
    for (size_t i = iso_part_start(rows->rows, o->parts, part); i < end; i++)
        o->y[o->a->unknowns[i]] += iso_csr_row(rows, i, o->x);
}

void iso_local_add(const iso_operator *local, const double *x, double *y)
{
    operands o = {(const local_operator *)local, iso_machine_parts(local->machine, iso_operator_cost(local)), x, y};
    iso_pass(local->machine, o.parts, add_part, &o);
}

size_t iso_local_unknowns(const iso_operator *local, const int **unknowns)
{
    const local_operator *a = (const local_operator *)local;
    *unknowns = a->unknowns;
    return a->rows.rows;
}

/* Whether the unknowns come in groups of `width` neighbours, on each of which diagonal + A acts alike. */
static bool repeats(const local_operator *a, const double *diagonal, int width)
{
    const iso_csr *rows = &a->rows;
    for (size_t i = 0; i < rows->rows; i++) {
        const int c = (int)(i % width), unknown = a->unknowns[i];
        const size_t own = rows->start[i], first = rows->start[i - c], count = rows->start[i + 1] - own;
        if (unknown % width != c || unknown != a->unknowns[i - c] + c || diagonal[unknown] != diagonal[unknown - c] ||
            count != rows->start[i - c + 1] - first)
            return false;
        for (size_t e = 0; e < count; e++)
            if (rows->column[own + e] % width != c || rows->column[own + e] != rows->column[first + e] + c ||
                rows->value[own + e] != rows->value[first + e])
                return false;
    }
    return rows->rows % width == 0;
}

iso_status iso_local_solver(const iso_operator *local, const double *diagonal, iso_solver **out, iso_error *err)
{
    const local_operator *a = (const local_operator *)local;
    const iso_csr *rows = &a->rows;
    const int width = repeats(a, diagonal, 3) ? 3 : 1, count = (int)rows->rows / width;
    int *place = malloc(local->n * sizeof *place);
    if (!place) return iso_no_memory(err, "a solver");
    iso_entries entries = {0};
    for (int i = 0; i < count; i++) {
        const size_t row = (size_t)i * width;
        const int unknown = a->unknowns[row];
        place[unknown] = i;
        iso_entries_add(&entries, i, i, diagonal[unknown]);
        for (size_t e = rows->start[row]; e < rows->start[row + 1]; e++)
            if (rows->column[e] <= unknown) iso_entries_add(&entries, i, place[rows->column[e]], rows->value[e]);
    }
    free(place);
    iso_matrix *block;
    iso_status status = iso_matrix_from_entries((size_t)count, &entries, &block, err);
    if (status == ISO_OK) status = iso_wide_cholesky_solver(local->machine, block, width, out, err);
    iso_matrix_free(block);
    return status;
}

static void apply(iso_operator *self, const double *x, double *y)
{
    iso_local_add(self, x, memset(y, 0, self->n * sizeof *y));
}

static void add_diagonal(const iso_operator *self, double *diagonal)
{
    iso_matrix_add_diagonal(((const local_operator *)self)->triangle, self->n, diagonal);
}

static void visit_entries(const iso_operator *self, iso_visitor *visit, void *context)
{
    iso_matrix_visit(((const local_operator *)self)->triangle, visit, context);
}

static double entry_count(const iso_operator *self)
{
    const iso_matrix *triangle = ((const local_operator *)self)->triangle;
    return (double)triangle->start[triangle->n];
}

static double cost(const iso_operator *self)
{
    return ISO_NS_SPARSE_ENTRY * entry_count(self) +
           ISO_NS_SPARSE_ROW * (double)((const local_operator *)self)->rows.rows;
}

static iso_effort cholesky_effort(const iso_operator *self)
{
    const double rows = (double)((const local_operator *)self)->rows.rows;
    return iso_factor_effort(rows + 1, entry_count(self), ISO_USUAL_FILL * entry_count(self));
}

static void release(iso_operator *self)
{
    local_operator *a = (local_operator *)self;
    iso_matrix_free(a->triangle);
    iso_csr_release(&a->rows);
    free(a->unknowns);
    free(a);
}

static const iso_operator_kind LOCAL = {.apply = apply,
                                        .add_diagonal = add_diagonal,
                                        .cost = cost,
                                        .visit = visit_entries,
                                        .entry_count = entry_count,
                                        .cholesky_effort = cholesky_effort,
                                        .release = release};

/* With no rows yet it counts each row's entries in `next`; with them, it puts each entry where `next` says. */
typedef struct {
    size_t n, *next;
    iso_csr *rows;
} filling;

static void fill_row(filling *f, int i, int j, double value)
{
    const size_t place = f->next[i]++;
    if (!f->rows) return;
    f->rows->column[place] = j;
    f->rows->value[place] = value;
}

static void fill(void *context, int i, int j, double value)
{
    filling *f = context;
    if ((size_t)i >= f->n) return;
    fill_row(f, i, j, value);
    if (i != j) fill_row(f, j, i, value);
}

static iso_status list_rows(local_operator *a, iso_error *err)
{
    filling f = {a->base.n, calloc(a->base.n + 1, sizeof *f.next), NULL};
    if (!f.next) return iso_no_memory(err, "a sparse matrix");
    iso_matrix_visit(a->triangle, fill, &f);
    size_t count = 0, entries = 0;
    for (size_t u = 0; u < f.n; u++) {
        count += f.next[u] > 0;
        entries += f.next[u];
    }
    a->unknowns = calloc(count + 1, sizeof *a->unknowns);
    const iso_status status =
        a->unknowns ? iso_csr_init(&a->rows, count, f.n, entries, err) : iso_no_memory(err, "a sparse matrix");
    if (status != ISO_OK) goto done;
    for (size_t u = 0, i = 0; u < f.n; u++) {
        if (!f.next[u]) continue;
        a->unknowns[i] = (int)u;
        a->rows.start[i + 1] = a->rows.start[i] + f.next[u];
        f.next[u] = a->rows.start[i++];
    }
    f.rows = &a->rows;
    iso_matrix_visit(a->triangle, fill, &f);
done:
    free(f.next);
    return status;
}

iso_status iso_local_operator(const iso_machine *machine, size_t n, size_t total, iso_entries *entries,
                              iso_operator **out, iso_error *err)
{
    local_operator *a = calloc(1, sizeof *a);
    if (a) a->base = (iso_operator){.kind = &LOCAL, .machine = machine, .n = n};
    iso_status status =
        a ? iso_matrix_from_entries(total, entries, &a->triangle, err) : iso_no_memory(err, "a sparse matrix");
    if (status == ISO_OK) status = list_rows(a, err);
    iso_entries_release(entries);
    return iso_operator_hand_over((iso_operator *)a, status, out);
}
