/* What every operator can do through its table. */
#include "core/algebra/operators/operator.h"

#include "core/base/numbers.h"

iso_status iso_operator_hand_over(iso_operator *a, iso_status status, iso_operator **out)
{
    if (status != ISO_OK) iso_operator_free(a);
    *out = status == ISO_OK ? a : NULL;
    return status;
}

void iso_operator_apply_many(iso_operator *a, int count, const double *x, double *y, size_t pitch)
{
    if (a->kind->apply_many) a->kind->apply_many(a, count, x, y, pitch);
    for (int k = 0; !a->kind->apply_many && k < count; k++)
        iso_operator_apply(a, x + k * pitch, y + k * pitch);
}

double *iso_operator_diagonal(const iso_operator *a)
{
    double *diagonal = iso_doubles(a->n);
    if (diagonal) a->kind->add_diagonal(a, diagonal);
    return diagonal;
}

typedef struct {
    iso_entries entries;
    int n;
    double factor;
} collector;

static void collect(void *context, int i, int j, double value)
{
    collector *c = context;
    if (i < c->n && j < c->n) iso_entries_add(&c->entries, i, j, c->factor * value);
}

iso_status iso_operator_to_matrix(const iso_operator *a, double factor, const iso_operator *b, iso_matrix **out,
                                  iso_error *err)
{
    enum { BYTES_PER_ENTRY = 48 }; /* collected, sorted and stored */
    *out = NULL;
    const double count = iso_operator_entry_count(a) + (b ? iso_operator_entry_count(b) : 0);
    const iso_status status = iso_machine_afford(a->machine, BYTES_PER_ENTRY * count, "a sparse matrix", "", err);
    if (status != ISO_OK) return status;
    collector c = {.n = (int)a->n, .factor = 1};
    iso_operator_visit(a, collect, &c);
    c.factor = factor;
    if (b) iso_operator_visit(b, collect, &c);
    return iso_matrix_from_entries(a->n, &c.entries, out, err);
}

iso_status iso_operator_write(const iso_operator *a, const char *path, iso_error *err)
{
    iso_matrix *matrix;
    iso_status status = iso_operator_to_matrix(a, 0, NULL, &matrix, err);
    if (status == ISO_OK) status = iso_matrix_write(matrix, path, err);
    iso_matrix_free(matrix);
    return status;
}
