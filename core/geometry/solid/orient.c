/* Gives neighbouring triangles the same winding. Members 2t and 2t + 1 of the sets stand for triangle t as it is and
 * turned over, and a set is one consistent winding of a connected surface. */
#include "core/base/sets.h"
#include "core/geometry/solid/edges.h"
#include "core/geometry/solid/stages.h"

#include <stdlib.h>

/* The first edge that more sides run along one way than the other, or the count if there is none. */
static size_t first_unbalanced(const iso_solid *solid, const iso_edges *edges)
{
    for (size_t e = 0; e < edges->count; e++) {
        int balance = 0;
        for (int i = edges->first[e]; i < edges->first[e + 1]; i++)
            balance += iso_side_ascends(solid, edges->sides[i]) ? 1 : -1;
        if (balance) return e;
    }
    return edges->count;
}

/* Asks that two sides of an edge run opposite ways, unless their windings are already related. */
static void oppose(const iso_solid *solid, int *sets, int a, int b)
{
    const int own = 2 * (a / 3), other = 2 * (b / 3) + (iso_side_ascends(solid, a) == iso_side_ascends(solid, b));
    if (iso_set_root(sets, own) == iso_set_root(sets, other ^ 1)) return;
    iso_set_join(sets, own, other);
    iso_set_join(sets, own ^ 1, other ^ 1);
}

/* Material and void alternate around an edge, and so do the directions of its sides. Plain edges go first, since no
 * angle is needed to judge them. */
static iso_status wind_alike(iso_solid *solid, iso_edges *edges, iso_error *err)
{
    const int count = (int)solid->triangle_count;
    int *sets = calloc(2 * solid->triangle_count, sizeof *sets);
    if (!sets) return iso_no_memory(err, "a part's triangles");
    for (int i = 0; i < 2 * count; i++)
        sets[i] = i;
    for (int crowded = 0; crowded < 2; crowded++)
        for (size_t e = 0; e < edges->count; e++) {
            if ((iso_edge_valence(edges, e) > 2) != crowded) continue;
            if (crowded) iso_edges_sort_around(solid, edges, e);
            for (int i = edges->first[e] + 1; i < edges->first[e + 1]; i++)
                oppose(solid, sets, edges->sides[i - 1], edges->sides[i]);
        }
    for (int t = 0; t < count; t++)
        if (iso_set_root(sets, 2 * t) % 2) iso_solid_turn(solid, t);
    free(sets);
    return iso_edges_find(solid, edges, err);
}

iso_status iso_solid_orient(iso_solid *solid, bool *turned_any, iso_error *err)
{
    iso_edges edges = {0};
    iso_status status = iso_edges_find(solid, &edges, err);
    *turned_any = status == ISO_OK && first_unbalanced(solid, &edges) < edges.count;
    if (!*turned_any) goto done;
    status = wind_alike(solid, &edges, err);
    if (status != ISO_OK) goto done;
    const size_t e = first_unbalanced(solid, &edges);
    if (e < edges.count)
        status = iso_refuse(err, "", "the surface has no inside and outside: it twists through itself near " ISO_AT,
                            ISO_XYZ(solid->vertices[iso_side_vertex(solid, edges.sides[edges.first[e]], 0)]));
done:
    iso_edges_release(&edges);
    return status;
}
