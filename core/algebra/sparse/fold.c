/* Lumping a sparse matrix. */
#include "core/algebra/sparse/sparse.h"
#include "core/base/bands.h"

#include <math.h>

static int folded_column(int i, int j, const int *shape, const int *bands)
{
    int column = i;
    for (int a = 0, stride = 1; a < ISO_MAX_DIM; stride *= shape[a++])
        column += stride * iso_folded_shift(j / stride % shape[a] - i / stride % shape[a], bands[a]);
    return column;
}

/* Collects the symmetric part of the folded matrix, and the skew part to judge it by. */
static void fold_entry(int i, int j, double value, const int *shape, const int *bands, iso_entries *even,
                       iso_entries *odd)
{
    const int column = folded_column(i, j, shape, bands);
    iso_entries_add(even, i, column, column == i ? value : value / 2);
    if (column != i) iso_entries_add(odd, i, column, column < i ? value : -value);
}

static iso_status require_symmetry(const iso_matrix *even, const iso_matrix *odd, iso_error *err)
{
    for (size_t j = 0; j < odd->n; j++) {
        for (long e = odd->start[j]; e < odd->start[j + 1]; e++) {
            const long i = odd->row[e];
            const double scale = sqrt(fabs(even->value[even->start[i]] * even->value[even->start[j]]));
            if (fabs(odd->value[e]) > 1e-8 * scale)
                return iso_refuse(
                    err, "",
                    "this lumping leaves the mass matrix unsymmetric: the entries (%ld, %zu) and (%zu, %ld) "
                    "differ by %.3g. Its blocks are not symmetric in this shape; check `shape`, or use row-sum",
                    i + 1, j + 1, j + 1, i + 1, fabs(odd->value[e]));
        }
    }
    return ISO_OK;
}

iso_status iso_fold_matrix(const iso_matrix *m, const int *shape, const int *bands, iso_matrix **out, iso_error *err)
{
    const bool row_sum = iso_bands_all(bands, ISO_MAX_DIM, 1);
    iso_entries even = {0}, odd = {0};
    for (int j = 0; j < (int)m->n; j++) {
        for (long e = m->start[j]; e < m->start[j + 1]; e++) {
            const int i = (int)m->row[e];
            const double value = row_sum ? fabs(m->value[e]) : m->value[e];
            fold_entry(i, j, value, shape, bands, &even, &odd);
            if (i != j) fold_entry(j, i, value, shape, bands, &even, &odd);
        }
    }
    iso_matrix *skew = NULL;
    iso_status status = iso_matrix_from_entries(m->n, &even, out, err);
    if (status == ISO_OK) status = iso_matrix_from_entries(m->n, &odd, &skew, err);
    if (status == ISO_OK) status = require_symmetry(*out, skew, err);
    if (status != ISO_OK) {
        iso_matrix_free(*out);
        *out = NULL;
    }
    iso_entries_release(&odd);
    iso_matrix_free(skew);
    return status;
}
