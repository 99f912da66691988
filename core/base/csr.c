#include "core/base/csr.h"

#include "core/base/error.h"

#include <stdlib.h>

/* `start` has a spare place, so that a filling can count in start[i + 2] and then advance start[i + 1]. */
iso_status iso_csr_init(iso_csr *a, size_t rows, size_t columns, size_t entries, iso_error *err)
{
    *a = (iso_csr){rows, columns, calloc(rows + 2, sizeof *a->start), calloc(entries + 1, sizeof *a->column),
                   calloc(entries + 1, sizeof *a->value)};
    return a->start && a->column && a->value ? ISO_OK : iso_no_memory(err, "a sparse matrix");
}

void iso_csr_release(iso_csr *a)
{
    free(a->start);
    free(a->column);
    free(a->value);
    *a = (iso_csr){0};
}

iso_status iso_csr_transpose(const iso_csr *a, iso_csr *out, iso_error *err)
{
    const iso_status status = iso_csr_init(out, a->columns, a->rows, a->start[a->rows], err);
    if (status != ISO_OK) return status;
    for (size_t e = 0; e < a->start[a->rows]; e++)
        out->start[a->column[e] + 2]++;
    for (size_t j = 2; j < out->rows + 2; j++)
        out->start[j] += out->start[j - 1];
    for (size_t i = 0; i < a->rows; i++) {
        for (size_t e = a->start[i]; e < a->start[i + 1]; e++) {
            const size_t place = out->start[a->column[e] + 1]++;
            out->column[place] = (int)i;
            out->value[place] = a->value[e];
        }
    }
    return ISO_OK;
}
