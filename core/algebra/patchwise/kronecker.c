#include "core/algebra/patchwise/kronecker.h"

#include "core/base/numbers.h"

#include <stdlib.h>

iso_kronecker *iso_kronecker_create(const int *size, const int *reach, int term_count)
{
    iso_kronecker *k = calloc(1, sizeof *k);
    if (!k) return NULL;
    k->term_count = term_count;
    bool allocated = true;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        k->size[a] = size[a];
        k->reach[a] = iso_max(iso_min(reach[a], size[a] - 1), 0);
        k->pitch[a] = (int)iso_round_up(size[a], ISO_LANES);
        for (int t = 0; t < term_count; t++) {
            k->factors[t][a] = iso_doubles((size_t)(2 * k->reach[a] + 1) * k->pitch[a]);
            allocated = allocated && k->factors[t][a];
        }
    }
    if (allocated) return k;
    iso_kronecker_free(k);
    return NULL;
}

void iso_kronecker_free(iso_kronecker *k)
{
    for (int t = 0; k && t < k->term_count; t++)
        for (int a = 0; a < ISO_MAX_DIM; a++)
            free(k->factors[t][a]);
    free(k);
}

double iso_kronecker_entry(const iso_kronecker *k, const int *i, const int *shift)
{
    double sum = 0;
    for (int t = 0; t < k->term_count; t++)
        sum += *iso_factor_at(k, t, 0, i[0], shift[0]) * *iso_factor_at(k, t, 1, i[1], shift[1]) *
               *iso_factor_at(k, t, 2, i[2], shift[2]);
    return sum;
}
