/* Global functions: the sets of local ones that interfaces and collapsed sides join. */
#include "core/base/sets.h"
#include "core/discretisation/glued/space/space.h"
#include "core/geometry/splines/refine.h"

#include <stdlib.h>

/* Disjoint sets over the local functions of all patches. */
typedef struct {
    const iso_space *space;
    int *offset; /* of each patch's first function */
    int *parent;
} sets;

static int local_at(const sets *s, int patch, const int *index)
{
    const iso_basis *basis = s->space->patches[patch].basis;
    return s->offset[patch] + (index[2] * basis[1].count + index[1]) * basis[0].count + index[0];
}

/* The multi-index of function k of a side; false after the last. */
static bool side_index(const iso_space *space, iso_side side, int k, int *index)
{
    const iso_basis *basis = space->patches[side.patch].basis;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const bool across = a == side.side / 2;
        index[a] = across ? side.side % 2 * (basis[a].count - 1) : k % basis[a].count;
        if (!across) k /= basis[a].count;
    }
    return k == 0;
}

static void join_interface(const sets *s, const iso_interface *link)
{
    const iso_basis *basis = s->space->patches[link->second.patch].basis;
    int index[ISO_MAX_DIM], other[ISO_MAX_DIM];
    side_index(s->space, link->second, 0, other);
    for (int k = 0; side_index(s->space, link->first, k, index); k++) {
        for (int a = 0; a < s->space->geometry->dim && a < ISO_MAX_DIM; a++) {
            const int b = link->direction[a];
            if (a != link->first.side / 2) other[b] = link->reversed[a] ? basis[b].count - 1 - index[a] : index[a];
        }
        iso_set_join(s->parent, local_at(s, link->first.patch, index), local_at(s, link->second.patch, other));
    }
}

static void join_collapsed(const sets *s, iso_side side)
{
    const unsigned collapse = s->space->patches[side.patch].collapse[side.side];
    int index[ISO_MAX_DIM], first[ISO_MAX_DIM];
    for (int k = 0; side_index(s->space, side, k, index); k++) {
        for (int a = 0; a < ISO_MAX_DIM; a++)
            first[a] = collapse >> a & 1 ? 0 : index[a];
        iso_set_join(s->parent, local_at(s, side.patch, index), local_at(s, side.patch, first));
    }
}

/* The coefficients of the map's weight function in the patch's basis; NULL without memory. */
static double *refined_weights(const iso_patch *map, const iso_basis *basis)
{
    size_t outer = iso_patch_point_count(map), inner = 1;
    double *weights = calloc(outer, sizeof *weights);
    for (size_t i = 0; weights && i < outer; i++)
        weights[i] = map->points[i][3];
    for (int a = 0; weights && a < map->dim; a++) {
        outer /= (size_t)map->basis[a].count;
        double *refined = iso_refine(&map->basis[a], &basis[a], outer, inner, weights);
        inner *= (size_t)basis[a].count;
        free(weights);
        weights = refined;
    }
    return weights;
}

/* Replaces each parent by its set's number. A parent comes before its children, so it has been replaced already. */
static size_t number_sets(int *parent, int total)
{
    int count = 0;
    for (int i = 0; i < total; i++)
        parent[i] = parent[i] == i ? count++ : parent[parent[i]];
    return (size_t)count;
}

static bool fill_patch(iso_space *space, size_t p, const int *numbers, int count)
{
    iso_patch_space *patch = &space->patches[p];
    const iso_patch *map = &space->geometry->patches[p];
    free(patch->function);
    patch->function = calloc((size_t)count + 1, sizeof *patch->function);
    if (!patch->function) return false;
    for (int i = 0; i < count; i++)
        patch->function[i] = numbers[i];
    if (!space->rational || !map->rational || patch->weights) return true;
    patch->weights = refined_weights(map, patch->basis);
    return patch->weights != NULL;
}

iso_status iso_space_number(iso_space *space, iso_error *err)
{
    const size_t patch_count = space->geometry->patch_count;
    sets s = {space, calloc(patch_count + 1, sizeof(int)), NULL};
    bool ok = false;
    if (!s.offset) goto done;
    for (size_t p = 0; p < patch_count; p++) {
        const iso_basis *basis = space->patches[p].basis;
        s.offset[p + 1] = s.offset[p] + basis[0].count * basis[1].count * basis[2].count;
    }
    const int total = s.offset[patch_count];
    s.parent = calloc((size_t)total + 1, sizeof *s.parent);
    if (!s.parent) goto done;
    for (int i = 0; i < total; i++)
        s.parent[i] = i;
    for (size_t k = 0; k < space->interface_count; k++)
        join_interface(&s, &space->interfaces[k]);
    for (size_t k = 0; k < space->collapsed_count; k++)
        join_collapsed(&s, space->collapsed[k]);
    space->function_count = number_sets(s.parent, total);
    ok = true;
    for (size_t p = 0; ok && p < patch_count; p++)
        ok = fill_patch(space, p, s.parent + s.offset[p], s.offset[p + 1] - s.offset[p]);
done:
    free(s.offset);
    free(s.parent);
    return ok ? ISO_OK : iso_no_memory(err, "the numbering of the basis functions");
}
