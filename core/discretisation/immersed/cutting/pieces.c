/* From the raw pieces to the final ones: slivers are handed to their neighbours, and the moments are taken. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/cutting/sweep.h"

#include <stdlib.h>
#include <string.h>

enum { NO_HOST = -1, MANY_HOSTS = -2, PLANES = ISO_MAX_CELLS_ACROSS + 3 };

static void offer_host(const iso_raw_pieces *raw, int sliver, int wall, int neighbour, int *host)
{
    if (raw->items[sliver].against == wall) host[sliver] = host[sliver] == NO_HOST ? neighbour : MANY_HOSTS;
}

/* A face on a grid plane leaves a sliver in the next cell, which would bring a whole layer of functions with no mass.
 * The sliver takes the polynomials of the one piece behind its wall instead, so no volume is lost. At an edge of the
 * solid that piece is a sliver itself, against the wall of a later axis. */
static void choose_hosts(const iso_raw_pieces *raw, int *host)
{
    for (size_t p = 0; p < raw->count; p++)
        host[p] = NO_HOST;
    for (const iso_link *link = raw->links; link < raw->links + raw->link_count; link++) {
        offer_host(raw, link->low, iso_wall(link->axis, true), link->high, host);
        offer_host(raw, link->high, iso_wall(link->axis, false), link->low, host);
    }
    for (size_t p = 0; p < raw->count; p++) {
        const int wall = host[p] < 0 ? ISO_NO_WALL : raw->items[host[p]].against;
        const bool circular = wall != ISO_NO_WALL && iso_wall_axis(wall) <= iso_wall_axis(raw->items[p].against);
        if (host[p] < 0 || circular) host[p] = (int)p;
    }
}

static int final_host(const int *host, int piece)
{
    while (host[piece] != piece)
        piece = host[piece];
    return piece;
}

/* Sets number[p] to the final piece of raw piece p, and gives moments to those that any fragment bounds. `next` is
 * zeroed work space, for a counting sort by the place along the main axis. */
static void number_pieces(const iso_raw_pieces *raw, const int *host, int *next, int *number, iso_pieces *out)
{
    for (size_t p = 0; p < raw->count; p++)
        next[raw->items[p].cell[out->main_axis] + 2] += host[p] == (int)p;
    for (int plane = 1; plane < PLANES; plane++)
        next[plane] += next[plane - 1];
    out->count = (size_t)next[PLANES - 1];
    for (size_t p = 0; p < raw->count; p++) {
        if (host[p] != (int)p) continue;
        const int *cell = raw->items[p].cell;
        number[p] = next[cell[out->main_axis] + 1]++;
        out->items[number[p]] = (iso_piece){{cell[0], cell[1], cell[2]}, ISO_WHOLE};
    }
    for (size_t p = 0; p < raw->count; p++) {
        number[p] = number[final_host(host, (int)p)];
        if (raw->items[p].fragment_count) out->items[number[p]].cut = 0;
    }
    for (size_t p = 0; p < out->count; p++)
        if (out->items[p].cut != ISO_WHOLE) out->items[p].cut = (int)out->cut_count++;
}

static void take_moments(const iso_raw_pieces *raw, const int *number, iso_pieces *out)
{
    for (size_t p = 0; p < raw->count; p++) {
        const iso_piece *piece = &out->items[number[p]];
        if (piece->cut == ISO_WHOLE || raw->items[p].flat) continue;
        iso_patch_of_piece patch = iso_raw_patch(&out->fragments, &raw->items[p], (int)p);
        for (int a = 0; a < 3; a++)
            patch.offset[a] = raw->items[p].cell[a] - piece->cell[a];
        iso_add_volume_moments(&patch, iso_far_winding(&raw->items[p]), out->order,
                               out->moments + (size_t)piece->cut * iso_moment_count(out));
    }
}

static bool is_whole(const iso_pieces *pieces, const double *moments)
{
    static const double ROUND_OFF = 1e-14;
    for (size_t k = 0; k < iso_moment_count(pieces); k++)
        if (fabs(moments[k] - pieces->whole[k]) > ROUND_OFF) return false;
    return true;
}

/* A piece whose faces all lie on its walls is whole after all. */
static void count_cells(iso_pieces *pieces)
{
    const size_t size = iso_moment_count(pieces);
    pieces->cut_count = 0;
    for (size_t p = 0; p < pieces->count; p++) {
        iso_piece *piece = &pieces->items[p];
        const double *moments = iso_piece_moments(pieces, p);
        const bool first = !p || iso_cell_key(piece->cell) != iso_cell_key(piece[-1].cell);
        pieces->volume += moments[0];
        pieces->cell_count += first;
        if (piece->cut == ISO_WHOLE || is_whole(pieces, moments)) {
            piece->cut = ISO_WHOLE;
            continue;
        }
        pieces->cut_cell_count += first;
        piece->cut = (int)pieces->cut_count++;
        memmove(pieces->moments + (size_t)piece->cut * size, moments, size * sizeof *moments);
    }
    pieces->volume *= pow(pieces->grid.size, 3);
}

/* The final links take over the array of the raw ones. */
static void renumber(iso_raw_pieces *raw, const int *host, const int *number, iso_pieces *out)
{
    for (size_t f = 0; f < out->fragments.count; f++)
        out->fragments.items[f].piece = number[out->fragments.items[f].piece];
    out->links = raw->links;
    raw->links = NULL;
    for (size_t k = 0; k < raw->link_count; k++) {
        const iso_link link = out->links[k];
        if (host[link.low] == link.low && host[link.high] == link.high)
            out->links[out->link_count++] = (iso_link){number[link.low], number[link.high], link.axis};
    }
}

static bool finish(iso_raw_pieces *raw, iso_pieces *out)
{
    int *host = calloc(2 * raw->count + PLANES, sizeof *host);
    out->items = calloc(raw->count + 1, sizeof *out->items);
    if (host && out->items) {
        choose_hosts(raw, host);
        number_pieces(raw, host, host + 2 * raw->count, host + raw->count, out);
        out->moments = iso_doubles((out->cut_count + 1) * iso_moment_count(out));
    }
    if (host && out->moments) {
        take_moments(raw, host + raw->count, out);
        renumber(raw, host, host + raw->count, out);
        count_cells(out);
    }
    free(host);
    return out->moments != NULL;
}

static int longest_axis(const iso_bounds *bounds)
{
    int longest = 2;
    for (int a = 1; a >= 0; a--)
        if (bounds->high[a] - bounds->low[a] > bounds->high[longest] - bounds->low[longest]) longest = a;
    return longest;
}

iso_status iso_pieces_cut(const iso_solid *solid, const iso_grid *grid, int order, iso_pieces *out, iso_error *err)
{
    /* Rounding a vertex moves it by 1e-12 of the solid's size, and a place far from the origin is known no better than
     * to 1e-16 of that distance. The volume may differ by the area times this. */
    const double blur = 1e-10 * iso_bounds_diagonal(&solid->bounds) + 1e-14 * iso_vec_norm(solid->bounds.low);
    iso_raw_pieces raw = {0};
    *out = (iso_pieces){.grid = *grid, .order = order, .main_axis = longest_axis(&solid->bounds)};
    iso_whole_moments(order, out->whole);
    iso_status status = iso_fragments_clip(solid, grid, &out->fragments, err);
    if (status != ISO_OK) goto done;
    if (!iso_sweep_cells(solid, &out->fragments, &raw) || !iso_link_pieces(&out->fragments, &raw) || !finish(&raw, out))
        status = iso_no_memory(err, "the cut cells");
    else if (!(fabs(out->volume - solid->volume) <= blur * solid->area + 1e-13 * pow(grid->size, 3)))
        status = iso_refuse(err, "",
                            "the cells hold a volume of %.9g m^3 and the surface encloses %.9g m^3, so the surface "
                            "passes through itself; repair it in the CAD system",
                            out->volume, solid->volume);
done:
    free(raw.items);
    free(raw.links);
    return status;
}

void iso_pieces_release(iso_pieces *pieces)
{
    iso_fragments_release(&pieces->fragments);
    free(pieces->items);
    free(pieces->links);
    free(pieces->moments);
}

void iso_piece_centroid(const iso_pieces *pieces, size_t piece, double *x)
{
    const double *moments = iso_piece_moments(pieces, piece);
    const int order = pieces->order, place[3] = {1, order, order * order};
    double local[3];
    for (int a = 0; a < 3; a++)
        local[a] = moments[0] > 0 ? fmax(-0.5, fmin(moments[place[a]] / moments[0], 0.5)) : 0;
    iso_grid_point(&pieces->grid, pieces->items[piece].cell, local, x);
}
