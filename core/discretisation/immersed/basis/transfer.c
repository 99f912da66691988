/* From the functions of one grid to those of another.
 *
 * On any piece a field is a polynomial q, and the coefficient that q gives to the uniform B-spline of degree p centred
 * at c is q(c) - (p + 1) h^2 q''(c) / 24 along each axis. A function takes q from where it has most of its mass, and
 * the surface says which piece of the other grid lies there, so nothing crosses a slit. */
#include "core/discretisation/immersed/basis/basis.h"

#include <stdlib.h>

enum { NONE = -1 };
static const double NO_WEIGHT = 1e-9; /* what round-off leaves of a weight that is zero between nested grids */

/* The squared area of a fragment, times four. */
static double size_of(const iso_fragments *all, const iso_fragment *fragment)
{
    double normal[3];
    iso_fragment_normal(all, fragment, normal);
    return iso_vec_dot(normal, normal);
}

/* The piece of `from` at the middle of a fragment, or of a piece that has none. */
static int piece_under(const iso_pieces *from, const iso_pieces *to, size_t piece, int fragment)
{
    double local[3] = {0}, x[3];
    const iso_fragment *f = fragment == NONE ? NULL : &to->fragments.items[fragment];
    if (f) iso_fragment_middle(&to->fragments, f, local);
    iso_grid_point(&to->grid, to->items[piece].cell, local, x);
    return iso_piece_at(from, x, f ? f->triangle : NONE);
}

/* Sets under[p] to the piece of `from` that holds a point of piece p, which for a cut one is on its largest fragment.
 */
static void find_pieces_under(const iso_pieces *from, const iso_pieces *to, int *under)
{
    const iso_fragments *all = &to->fragments;
    for (size_t p = 0; p < to->count; p++)
        under[p] = NONE;
    for (size_t f = 0; f < all->count; f++) {
        const iso_fragment *fragment = &all->items[f];
        const iso_piece *piece = &to->items[fragment->piece];
        if (piece->cut == ISO_WHOLE || iso_cell_key(fragment->cell) != iso_cell_key(piece->cell)) continue;
        int *chosen = &under[fragment->piece];
        if (*chosen == NONE || size_of(all, fragment) > size_of(all, &all->items[*chosen])) *chosen = (int)f;
    }
    for (size_t p = 0; p < to->count; p++)
        under[p] = piece_under(from, to, p, under[p]);
}

typedef struct {
    int piece, local;
    double mass;
} home;

static void find_homes(const iso_grid_basis *basis, const int *under, home *homes)
{
    double whole[ISO_MAX_IN_CELL];
    iso_local_values(basis, (const double[3]){0}, whole);
    for (size_t f = 0; f < basis->count; f++)
        homes[f] = (home){NONE, 0, -INFINITY};
    for (size_t p = 0; p < basis->pieces.count; p++)
        for (int k = 0; k < basis->in_cell && under[p] != NONE; k++) {
            const double mass = iso_piece_moments(&basis->pieces, p)[0] * whole[k];
            home *h = &homes[iso_piece_functions(basis, p)[k]];
            if (mass > h->mass) *h = (home){(int)p, k, mass};
        }
}

static void append_row(const iso_grid_basis *from, const iso_grid_basis *to, const iso_polynomials *splines, home h,
                       int under, size_t *count, iso_csr *out)
{
    const double ratio = to->pieces.grid.size / from->pieces.grid.size, spread = (to->degree + 1) * ratio * ratio / 24;
    double centre[3], x[3], weight[3][ISO_MAX_ALONG];
    for (int a = 0; a < 3; a++)
        centre[a] = iso_local_index(to, h.local, a) - to->degree / 2.0;
    iso_grid_point(&to->pieces.grid, to->pieces.items[h.piece].cell, centre, x);
    iso_grid_local(&from->pieces.grid, from->pieces.items[under].cell, x, centre);
    for (int a = 0; a < 3; a++) {
        iso_cell_splines(from->degree, centre[a], weight[a], NULL);
        for (int i = 0; i < from->along; i++)
            weight[a][i] -= spread * (2 * splines->coefficient[2][i] + 6 * splines->coefficient[3][i] * centre[a]);
    }
    const int *function = iso_piece_functions(from, (size_t)under);
    for (int k = 0; k < from->along; k++)
        for (int j = 0; j < from->along; j++)
            for (int i = 0; i < from->along; i++, function++) {
                if (fabs(weight[0][i]) < NO_WEIGHT || fabs(weight[1][j]) < NO_WEIGHT || fabs(weight[2][k]) < NO_WEIGHT)
                    continue;
                if (out->column) out->column[*count] = *function;
                if (out->value) out->value[*count] = weight[0][i] * weight[1][j] * weight[2][k];
                ++*count;
            }
}

/* With no arrays in `out`, it only counts the entries. */
static size_t fill(const iso_grid_basis *from, const iso_grid_basis *to, int components, const int *under,
                   const home *homes, iso_csr *out)
{
    const iso_polynomials splines = iso_spline_polynomials(from->degree, false);
    size_t count = 0;
    for (size_t f = 0; f < to->count; f++) {
        const size_t first = count;
        if (homes[f].piece != NONE) append_row(from, to, &splines, homes[f], under[homes[f].piece], &count, out);
        const size_t length = count - first;
        count = first + components * length;
        for (int c = components - 1; c >= 0 && out->start; c--) {
            out->start[components * f + c + 1] = first + (c + 1) * length;
            for (size_t e = first; e < first + length; e++) {
                out->column[e + c * length] = components * out->column[e] + c;
                out->value[e + c * length] = out->value[e];
            }
        }
    }
    return count;
}

iso_status iso_grid_transfer(const iso_grid_basis *from, const iso_grid_basis *to, int components, iso_csr *out,
                             iso_error *err)
{
    int *under = malloc(to->pieces.count * sizeof *under);
    home *homes = calloc(to->count, sizeof *homes);
    iso_status status = under && homes ? ISO_OK : iso_no_memory(err, "a transfer between grids");
    *out = (iso_csr){0};
    if (status != ISO_OK) goto done;
    find_pieces_under(&from->pieces, &to->pieces, under);
    find_homes(to, under, homes);
    const size_t entries = fill(from, to, components, under, homes, out);
    status = iso_csr_init(out, components * to->count, components * from->count, entries, err);
    if (status == ISO_OK) fill(from, to, components, under, homes, out);
done:
    free(under);
    free(homes);
    return status;
}
