#include "core/analysis/loads/load_vector.h"

#include "core/base/array.h"
#include "core/base/numbers.h"

void iso_load_vector_release(iso_load_vector *v)
{
    free(v->dense);
    free(v->entries);
}

void iso_load_vector_put(iso_load_vector *v, size_t place, double value)
{
    if (v->dense) {
        v->dense[place] += value;
        return;
    }
    iso_load_entry *entries = iso_array_grow(v->entries, v->count, sizeof *entries);
    v->failed |= !entries;
    if (!entries) return;
    v->entries = entries;
    entries[v->count++] = (iso_load_entry){place, value};
}

iso_status iso_load_vector_fill(iso_load_vector *v, size_t size, iso_error *err)
{
    if (v->dense) return ISO_OK;
    double *dense = v->failed ? NULL : iso_doubles(size);
    if (!dense) return iso_no_memory(err, "a load");
    iso_load_vector_add_to(v, 0, size, 1, dense);
    free(v->entries);
    *v = (iso_load_vector){.dense = dense};
    return ISO_OK;
}

void iso_load_vector_add_to(const iso_load_vector *v, size_t first, size_t count, double factor, double *out)
{
    if (v->dense) iso_add(count, factor, v->dense + first, out);
    for (size_t k = 0; k < v->count; k++) {
        const size_t place = v->entries[k].place - first; /* huge for one that comes before */
        if (place < count) out[place] += factor * v->entries[k].value;
    }
}
