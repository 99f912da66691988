#include "core/algebra/spectra/modes.h"

#include "core/base/error.h"
#include "core/base/numbers.h"

#include <stdlib.h>
#include <string.h>

enum { STREAMS = 8 }; /* vectors combined in one pass: as many as the prefetcher follows */

static size_t share_pitch(const iso_modes *m)
{
    return iso_round_up(m->capacity, ISO_LANES);
}

static bool enlarge(double **array, size_t kept, size_t size)
{
    double *larger = iso_doubles(size);
    if (!larger) return false;
    if (kept) memcpy(larger, *array, kept * sizeof *larger);
    free(*array);
    *array = larger;
    return true;
}

iso_status iso_modes_reserve(iso_modes *m, int capacity, iso_error *err)
{
    if (capacity <= m->capacity) return ISO_OK;
    const iso_status status =
        iso_machine_afford(m->machine, iso_modes_memory((double)m->n, capacity), "so many eigenvectors", "", err);
    if (status != ISO_OK) return status;
    m->pitch = iso_pitch(m->n);
    if (!enlarge(&m->values, m->count, capacity) || !enlarge(&m->u, m->count * m->pitch, capacity * m->pitch) ||
        !enlarge(&m->v, m->count * m->pitch, capacity * m->pitch) ||
        !enlarge(&m->shares, 0, iso_round_up(capacity, ISO_LANES) * m->machine->threads))
        return iso_no_memory(err, "eigenvectors");
    m->capacity = capacity;
    return ISO_OK;
}

void iso_modes_release(iso_modes *m)
{
    free(m->values);
    free(m->u);
    free(m->v);
    free(m->shares);
    *m = (iso_modes){.machine = m->machine, .n = m->n};
}

iso_status iso_modes_copy(const iso_modes *from, int count, iso_modes *to, iso_error *err)
{
    const iso_status status = iso_modes_reserve(to, count, err);
    if (status != ISO_OK || count == 0) return status;
    memcpy(to->values, from->values, count * sizeof *to->values);
    memcpy(to->u, from->u, count * to->pitch * sizeof *to->u);
    memcpy(to->v, from->v, count * to->pitch * sizeof *to->v);
    to->count = count;
    return ISO_OK;
}

static void swap(double *a, double *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}

void iso_modes_promote(iso_modes *m, int from, int to)
{
    for (int k = from; k > to; k--) {
        swap(m->values + k - 1, m->values + k, 1);
        swap(m->u + (k - 1) * m->pitch, m->u + k * m->pitch, m->n);
        swap(m->v + (k - 1) * m->pitch, m->v + k * m->pitch, m->n);
    }
}

double iso_modes_cost(size_t n, double rank)
{
    return ISO_NS_MODE_ENTRY * (double)n * rank;
}

typedef struct {
    const iso_modes *m;
    const double *left, *right, *x;
    double *y;
    int parts;
} update;

static void take_shares(void *context, int part)
{
    const update *o = context;
    const iso_modes *m = o->m;
    const size_t first = iso_part_start(m->n, o->parts, part), end = iso_part_start(m->n, o->parts, part + 1);
    m->machine->kernels->dots((iso_rows){o->right + first, (ptrdiff_t)m->pitch, m->count}, o->x + first, end - first,
                              m->shares + part * share_pitch(m));
}

/* Backwards, since the last vectors are those still in cache. */
static void add_shares(void *context, int part)
{
    const update *o = context;
    const iso_modes *m = o->m;
    const size_t first = iso_part_start(m->n, o->parts, part), end = iso_part_start(m->n, o->parts, part + 1);
    for (int k = (m->count - 1) / STREAMS * STREAMS; k >= 0; k -= STREAMS)
        m->machine->kernels->combine(
            (iso_rows){o->left + k * m->pitch + first, (ptrdiff_t)m->pitch, iso_min(STREAMS, m->count - k)},
            m->shares + k, end - first, o->y + first, true);
}

void iso_modes_update(const iso_modes *m, const double *left, const double *weights, const double *right,
                      const double *x, double *y)
{
    if (m->count == 0) return;
    update o = {
        m,
        left,
        right,
        x,
        y,
        iso_max(iso_machine_parts(m->machine, iso_modes_cost(m->n, m->count)), iso_vector_parts(m->machine, m->n))};
    iso_pass(m->machine, o.parts, take_shares, &o);
    for (int k = 0; k < m->count; k++) {
        for (int part = 1; part < o.parts; part++)
            m->shares[k] += m->shares[part * share_pitch(m) + k];
        m->shares[k] *= weights ? weights[k] : -1;
    }
    iso_pass(m->machine, o.parts, add_shares, &o);
}
