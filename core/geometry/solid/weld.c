/* Joins loose triangles into a closed surface. Equal corners are always joined. A tolerance applies only along edges
 * that are still open, so that it cannot close a slit, however narrow. */
#include "core/geometry/solid/rim.h"
#include "core/geometry/solid/stages.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Shares of the largest coordinate, tried in turn: from the round-off of single precision to that of six digits. */
static const double tolerances[] = {2e-7, 2e-6, 2e-5};
/* No gap wider than this share of the diagonal is closed, however far the part is from the origin. */
#define WIDEST_GAP 1e-4

static bool same_point(const double *a, const double *b)
{
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static uint64_t hash_point(const double *x)
{
    uint64_t hash = 0, bits;
    for (int c = 0; c < 3; c++) {
        const double signless = x[c] == 0 ? 0 : x[c];
        memcpy(&bits, &signless, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * 0x9e3779b97f4a7c15U; /* 2^64 over the golden ratio */
        hash ^= hash >> 29;
    }
    return hash;
}

static iso_status join_equal(iso_solid *solid, const iso_triangles *loose, double unit, iso_error *err)
{
    size_t slots = 8;
    while (slots < 4 * loose->count)
        slots *= 2;
    int *table = calloc(slots, sizeof *table); /* a vertex's number plus one */
    solid->vertices = calloc(3 * loose->count, sizeof *solid->vertices);
    solid->triangles = calloc(loose->count, sizeof *solid->triangles);
    solid->face_of = calloc(loose->count, sizeof *solid->face_of);
    const bool have_memory = table && solid->vertices && solid->triangles && solid->face_of;
    for (size_t i = 0; have_memory && i < 3 * loose->count; i++) {
        const double *corner = loose->corners + 3 * i;
        const double x[3] = {unit * corner[0], unit * corner[1], unit * corner[2]};
        size_t slot = hash_point(x) & (slots - 1);
        while (table[slot] && !same_point(solid->vertices[table[slot] - 1], x))
            slot = (slot + 1) & (slots - 1);
        if (!table[slot]) {
            memcpy(solid->vertices[solid->vertex_count], x, sizeof x);
            table[slot] = (int)++solid->vertex_count;
        }
        solid->triangles[i / 3][i % 3] = table[slot] - 1;
        solid->face_of[i / 3] = loose->faces ? loose->faces[i / 3] : 0;
    }
    free(table);
    if (!have_memory) return iso_no_memory(err, "a part's triangles");
    solid->triangle_count = loose->count;
    iso_solid_drop(solid, NULL);
    return ISO_OK;
}

static size_t count_open(const iso_edges *edges)
{
    size_t open = 0;
    for (size_t e = 0; e < edges->count; e++)
        open += iso_edge_valence(edges, e) % 2;
    return open;
}

/* Two triangles that face each other are a repeat only where they leave an edge open: otherwise two walls touch. */
static iso_status drop_repeats(iso_solid *solid, iso_edges *edges, iso_error *err)
{
    bool *repeats = calloc(solid->triangle_count, sizeof *repeats);
    if (!repeats) return iso_no_memory(err, "a part's triangles");
    for (size_t e = 0; e < edges->count; e++)
        for (int i = edges->first[e]; i < edges->first[e + 1]; i++)
            for (int j = edges->first[e]; j < i; j++) {
                const int later = edges->sides[i], earlier = edges->sides[j];
                const bool alike = iso_side_ascends(solid, later) == iso_side_ascends(solid, earlier);
                if (iso_side_vertex(solid, later, 2) == iso_side_vertex(solid, earlier, 2))
                    repeats[later / 3] |= alike || iso_edge_valence(edges, e) % 2;
            }
    iso_solid_drop(solid, repeats);
    free(repeats);
    return iso_edges_find(solid, edges, err);
}

static iso_status mend(iso_solid *solid, iso_edges *edges, double tolerance, iso_error *err)
{
    iso_status status = iso_rim_join(solid, edges, tolerance, err);
    if (status == ISO_OK && count_open(edges)) status = drop_repeats(solid, edges, err);
    if (status != ISO_OK) return status;
    for (size_t side = 0, before = 0; side < 3 && count_open(edges) && solid->triangle_count > before; side++) {
        before = solid->triangle_count;
        if ((status = iso_rim_split(solid, edges, tolerance, err)) != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status refuse_open(const iso_solid *solid, const iso_edges *edges, iso_error *err)
{
    size_t single = 0, shown = 0;
    for (size_t e = edges->count; e--;) {
        const int valence = iso_edge_valence(edges, e);
        single += valence == 1;
        if (valence == 1 || (valence % 2 && !single)) shown = e;
    }
    const double *x = solid->vertices[iso_side_vertex(solid, edges->sides[edges->first[shown]], 0)];
    if (single)
        return iso_refuse(err, "",
                          "the surface is open: %zu edges border a hole, one of them at " ISO_AT
                          "; mend the part in a CAD program, and export it as a closed solid",
                          single, ISO_XYZ(x));
    return iso_refuse(err, "",
                      "the surface does not bound a solid: an odd number of triangles meet on %zu edges, one of them "
                      "at " ISO_AT ", as they do at a wall inside the part; fuse the bodies in a CAD program",
                      count_open(edges), ISO_XYZ(x));
}

static iso_status close_gaps(iso_solid *solid, iso_edges *edges, const iso_bounds *box, iso_error *err)
{
    const double reach = fmax(iso_vec_norm(box->low), iso_vec_norm(box->high));
    const double widest = WIDEST_GAP * iso_bounds_diagonal(box);
    for (size_t k = 0; count_open(edges) && k < sizeof tolerances / sizeof *tolerances; k++) {
        const iso_status status = mend(solid, edges, fmin(tolerances[k] * reach, widest), err);
        if (status != ISO_OK) return status;
    }
    return count_open(edges) ? refuse_open(solid, edges, err) : ISO_OK;
}

static iso_bounds bounds_of(const iso_solid *solid)
{
    iso_bounds box = iso_bounds_empty();
    for (size_t i = 0; i < 3 * solid->triangle_count; i++)
        iso_bounds_add(&box, solid->vertices[solid->triangles[i / 3][i % 3]]);
    return box;
}

/* One wild coordinate makes the tolerances so wide that they swallow its own triangle, and real features too. */
static iso_status check_kept_size(const iso_solid *solid, const iso_bounds *before, iso_error *err)
{
    if (!solid->triangle_count) return iso_refuse(err, "", "every triangle is a line or a point");
    const iso_bounds after = bounds_of(solid);
    if (iso_bounds_diagonal(&after) >= iso_bounds_diagonal(before) / 2) return ISO_OK;
    return iso_refuse(err, "", "the surface is open, and has a corner far from all the others: the file is damaged");
}

iso_status iso_solid_weld(iso_solid *solid, const iso_triangles *triangles, double unit, iso_error *err)
{
    iso_edges edges = {0};
    iso_status status = join_equal(solid, triangles, unit, err);
    if (status == ISO_OK) status = iso_edges_find(solid, &edges, err);
    if (status != ISO_OK) goto done;
    const iso_bounds box = bounds_of(solid);
    status = close_gaps(solid, &edges, &box, err);
    if (status == ISO_OK) status = check_kept_size(solid, &box, err);
done:
    iso_edges_release(&edges);
    return status;
}
