/* Every piece starts with functions of its own. Two linked pieces then share those that cover both, so a copy is a
 * connected set of pieces within one support. */
#include "core/base/numbers.h"
#include "core/base/sets.h"
#include "core/discretisation/immersed/basis/basis.h"

#include <limits.h>
#include <stdlib.h>

static void join_across_links(iso_grid_basis *basis)
{
    int shared[3][ISO_MAX_IN_CELL], count[3] = {0}; /* the functions of the upper piece that the lower one has too */
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < basis->in_cell; k++)
            if (iso_local_index(basis, k, axis) < basis->degree) shared[axis][count[axis]++] = k;
    const iso_pieces *pieces = &basis->pieces;
    for (const iso_link *link = pieces->links; link < pieces->links + pieces->link_count; link++) {
        const int low = link->low * basis->in_cell + iso_local_stride(basis, link->axis);
        for (int k = 0; k < count[link->axis]; k++)
            iso_set_join(basis->functions, low + shared[link->axis][k],
                         link->high * basis->in_cell + shared[link->axis][k]);
    }
}

static int compare_keys(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static bool measure_section(iso_grid_basis *basis)
{
    basis->section = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        int *in_plane = calloc(ISO_MAX_CELLS_ACROSS + 2 * ISO_MAX_ALONG, sizeof *in_plane);
        if (!in_plane) return false;
        double squares = 0;
        for (size_t f = 0; f < basis->count; f++)
            squares += 2 * in_plane[basis->places[f][axis] + 1]++ + 1;
        basis->section = fmin(basis->section, squares / (double)basis->count);
        free(in_plane);
    }
    return true;
}

static bool find_places(iso_grid_basis *basis)
{
    if (!(basis->places = calloc(basis->count + 1, sizeof *basis->places))) return false;
    for (size_t p = 0, next = 0; p < basis->pieces.count; p++)
        for (int k = 0; k < basis->in_cell; k++) {
            if (iso_piece_functions(basis, p)[k] != (int)next) continue;
            for (int axis = 0; axis < 3; axis++)
                basis->places[next][axis] = basis->pieces.items[p].cell[axis] + iso_local_index(basis, k, axis);
            next++;
        }
    return true;
}

static bool count_splits(iso_grid_basis *basis)
{
    int64_t *keys = calloc(basis->count + 1, sizeof *keys);
    if (!keys) return false;
    for (size_t f = 0; f < basis->count; f++)
        keys[f] = iso_cell_key(basis->places[f]);
    qsort(keys, basis->count, sizeof *keys, compare_keys);
    for (size_t f = 1; f < basis->count; f++)
        basis->split_count += keys[f] == keys[f - 1] && (f == 1 || keys[f] != keys[f - 2]);
    free(keys);
    return true;
}

iso_status iso_grid_basis_create(const iso_solid *solid, const iso_grid *grid, int degree, iso_grid_basis *out,
                                 iso_error *err)
{
    const int along = degree + 1;
    *out = (iso_grid_basis){.degree = degree, .along = along, .in_cell = along * along * along};
    const iso_status status = iso_pieces_cut(solid, grid, 2 * degree + 1, &out->pieces, err);
    if (status != ISO_OK) return status;
    const size_t places = out->pieces.count * out->in_cell;
    int *f = out->functions = places < INT_MAX ? malloc((places + 1) * sizeof *f) : NULL;
    if (!f) return iso_no_memory(err, "the functions of the grid");
    for (size_t k = 0; k < places; k++)
        f[k] = (int)k;
    join_across_links(out);
    for (size_t k = 0; k < places; k++) /* a parent comes before its child, and has its number by now */
        f[k] = f[k] == (int)k ? (int)out->count++ : f[f[k]];
    const bool described = find_places(out) && count_splits(out) && measure_section(out);
    return described ? ISO_OK : iso_no_memory(err, "the functions of the grid");
}

void iso_grid_basis_release(iso_grid_basis *basis)
{
    iso_pieces_release(&basis->pieces);
    free(basis->functions);
    free(basis->places);
}
