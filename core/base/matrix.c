#include "core/base/matrix.h"

#include "core/base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool iso_is_rounded(iso_rounding rounding)
{
    return rounding.digits || rounding.absolute > 0 || rounding.relative > 0;
}

double iso_rounding_error(iso_rounding rounding, double value)
{
    const double size = fabs(value);
    const double last_place = rounding.digits && size > 0 ? exp10(floor(log10(size)) + 1 - rounding.digits) : 0;
    return fmax(last_place / 2, fmax(rounding.absolute, rounding.relative * size));
}

static bool grow(iso_entries *e)
{
    const size_t capacity = e->capacity ? e->capacity + e->capacity / 2 : 1024;
    int *row = realloc(e->row, capacity * sizeof *row);
    if (row) e->row = row;
    int *column = realloc(e->column, capacity * sizeof *column);
    if (column) e->column = column;
    double *value = realloc(e->value, capacity * sizeof *value);
    if (value) e->value = value;
    e->failed = !row || !column || !value;
    if (!e->failed) e->capacity = capacity;
    return !e->failed;
}

void iso_entries_add(iso_entries *entries, int i, int j, double value)
{
    if (entries->failed || (entries->count == entries->capacity && !grow(entries))) return;
    entries->row[entries->count] = i > j ? i : j;
    entries->column[entries->count] = i > j ? j : i;
    entries->value[entries->count++] = value;
}

void iso_entries_release(iso_entries *entries)
{
    free(entries->row);
    free(entries->column);
    free(entries->value);
    *entries = (iso_entries){0};
}

/* Turns counts, stored one place late, into starts. */
static void accumulate(long *start, size_t n)
{
    for (size_t j = 0; j < n; j++)
        start[j + 1] += start[j];
}

static void merge_repeats(iso_matrix *a)
{
    long kept = 0;
    for (size_t j = 0; j < a->n; j++) {
        const long first = kept;
        for (long e = a->start[j]; e < a->start[j + 1]; e++) {
            if (kept > first && a->row[kept - 1] == a->row[e]) {
                a->value[kept - 1] += a->value[e];
            } else {
                a->row[kept] = a->row[e];
                a->value[kept++] = a->value[e];
            }
        }
        a->start[j] = first;
    }
    a->start[a->n] = kept;
}

/* Two counting sorts, by row and then by column. */
iso_status iso_matrix_from_entries(size_t n, iso_entries *entries, iso_matrix **out, iso_error *err)
{
    const size_t count = entries->count;
    iso_status status = ISO_OK;
    iso_matrix *a = calloc(1, sizeof *a);
    long *next = calloc(n + 1, sizeof *next), *by_row = calloc(count + 1, sizeof *by_row);
    *out = NULL;
    if (a)
        *a = (iso_matrix){.n = n,
                          .start = calloc(n + 1, sizeof(long)),
                          .row = calloc(count + 1, sizeof(long)),
                          .value = calloc(count + 1, sizeof(double))};
    if (entries->failed || !next || !by_row || !a || !a->start || !a->row || !a->value) {
        status = iso_no_memory(err, "a sparse matrix");
        goto done;
    }
    for (size_t e = 0; e < count; e++) {
        next[entries->row[e] + 1]++;
        a->start[entries->column[e] + 1]++;
    }
    accumulate(next, n);
    accumulate(a->start, n);
    for (size_t e = 0; e < count; e++)
        by_row[next[entries->row[e]]++] = (long)e;
    memcpy(next, a->start, n * sizeof *next);
    for (size_t k = 0; k < count; k++) {
        const long e = by_row[k], place = next[entries->column[e]]++;
        a->row[place] = entries->row[e];
        a->value[place] = entries->value[e];
    }
    merge_repeats(a);
    *out = a;
    a = NULL;
done:
    iso_matrix_free(a);
    free(next);
    free(by_row);
    iso_entries_release(entries);
    return status;
}

void iso_matrix_visit(const iso_matrix *a, iso_visitor *visit, void *context)
{
    for (size_t j = 0; j < a->n; j++)
        for (long e = a->start[j]; e < a->start[j + 1]; e++)
            if (a->value[e] != 0) visit(context, (int)a->row[e], (int)j, a->value[e]);
}

/* It comes first in its column. */
double iso_matrix_diagonal(const iso_matrix *a, size_t j)
{
    return a->start[j] < a->start[j + 1] && a->row[a->start[j]] == (long)j ? a->value[a->start[j]] : 0;
}

void iso_matrix_add_diagonal(const iso_matrix *a, size_t count, double *diagonal)
{
    for (size_t j = 0; j < count; j++)
        diagonal[j] += iso_matrix_diagonal(a, j);
}

void iso_matrix_apply(const iso_matrix *a, const double *restrict x, double *restrict y)
{
    memset(y, 0, a->n * sizeof *y);
    for (size_t j = 0; j < a->n; j++) {
        long e = a->start[j];
        const long end = a->start[j + 1];
        double sum = e < end && a->row[e] == (long)j ? a->value[e++] * x[j] : 0;
        for (; e < end; e++) {
            sum += a->value[e] * x[a->row[e]];
            y[a->row[e]] += a->value[e] * x[j];
        }
        y[j] += sum;
    }
}

size_t iso_matrix_size(const iso_matrix *matrix)
{
    return matrix->n;
}

void iso_matrix_free(iso_matrix *matrix)
{
    if (!matrix) return;
    free(matrix->start);
    free(matrix->row);
    free(matrix->value);
    free(matrix->cleared);
    free(matrix);
}
