/* What is left of a simplex with a vertices kept and b not is a product of two simplices. Its vertices form a table:
 * row i holds kept vertex i and then the b points where its edges to the others are cut. Each monotone path from one
 * corner of the table to the opposite one is a simplex of the piece, and the table without its first column gives the
 * cut in the same way. Rows and columns are in one global order, so neighbours divide a shared face alike. */
#include "core/discretisation/glued/drawing/simplex.h"

#include "core/base/array.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* A level set that runs along a side is read just inside the patch, so that the side keeps its name. */
static double level_inside(iso_region *region, const double u[3])
{
    double inside[3];
    for (int a = 0; a < 3; a++) {
        const double inset = 4 * region->level.snap[a];
        inside[a] = iso_clamp(u[a], region->domain.low[a] + inset, region->domain.high[a] - inset);
    }
    return region->level.at(region, inside);
}

iso_vertex iso_vertex_at(iso_mesher *mesher, const double u[3])
{
    return (iso_vertex){{u[0], u[1], u[2]}, mesher->region.has_level ? level_inside(&mesher->region, u) : -1, -1};
}

static int compare(const double a[3], const double b[3])
{
    for (int c = 2; c >= 0; c--)
        if (a[c] != b[c]) return a[c] < b[c] ? -1 : 1;
    return 0;
}

static int *slot_of(const iso_mesher *mesher, const double u[3])
{
    uint64_t hash = 0;
    for (int a = 0; a < 3; a++) {
        uint64_t bits = 0;
        if (u[a] != 0) memcpy(&bits, &u[a], sizeof bits); /* -0 is 0 */
        hash = (hash ^ bits ^ (bits >> 32)) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    for (;; hash++) {
        int *slot = &mesher->slots[hash & (mesher->slot_count - 1)];
        if (!*slot || compare(mesher->mesh->nodes[*slot - 1].u, u) == 0) return slot;
    }
}

static bool make_room_for_point(iso_mesher *mesher)
{
    iso_patch_mesh *mesh = mesher->mesh;
    iso_mesh_node *nodes = iso_array_grow(mesh->nodes, mesh->base.point_count, sizeof *nodes);
    if (nodes) mesh->nodes = nodes;
    double(*points)[3] = iso_array_grow(mesh->base.points, mesh->base.point_count, sizeof *points);
    if (points) mesh->base.points = points;
    if (!nodes || !points) return false;
    if (2 * (mesh->base.point_count - mesher->first_point) < mesher->slot_count) return true;
    free(mesher->slots);
    mesher->slot_count = mesher->slot_count ? 4 * mesher->slot_count : 64;
    mesher->slots = calloc(mesher->slot_count, sizeof *mesher->slots);
    for (size_t i = mesher->first_point; mesher->slots && i < mesh->base.point_count; i++)
        *slot_of(mesher, nodes[i].u) = (int)i + 1;
    return mesher->slots != NULL;
}

static bool find_point(iso_mesher *mesher, iso_vertex *vertex)
{
    if (vertex->point >= 0) return true;
    if (!make_room_for_point(mesher)) return false;
    int *slot = slot_of(mesher, vertex->u);
    if (!*slot) {
        iso_patch_mesh *mesh = mesher->mesh;
        iso_patch_point point;
        iso_patch_evaluate(mesher->region.patch, vertex->u, &point);
        memcpy(mesh->base.points[mesh->base.point_count], point.x, sizeof point.x);
        mesh->nodes[mesh->base.point_count] =
            (iso_mesh_node){{vertex->u[0], vertex->u[1], vertex->u[2]}, point.w, mesher->patch};
        *slot = (int)++mesh->base.point_count;
    }
    vertex->point = *slot - 1;
    return true;
}

/* Of the matrix whose rows are the edges from the first corner, with `last` as the third row of a triangle. */
static double determinant(const double *const *corner, int corners, const double last[3])
{
    double e[3][3];
    for (int k = 0; k < 3; k++)
        for (int c = 0; c < 3; c++)
            e[k][c] = k + 1 < corners ? corner[k + 1][c] - corner[0][c] : last[c];
    double normal[3];
    iso_vec_cross(e[0], e[1], normal);
    return iso_vec_dot(normal, e[2]);
}

/* Positive if the corners are in the right order, and zero if the simplex is flat. A triangle faces `outward`, which
 * is in parameters. A tetrahedron is judged in space, since a collapsed side flattens some. */
static double handedness(const iso_mesher *mesher, const int *points, int corners, const double outward[3])
{
    if (corners < 3) return 1;
    const iso_patch_mesh *mesh = mesher->mesh;
    const double *corner[4];
    for (int k = 0; k < corners; k++)
        corner[k] = corners == 4 ? mesh->base.points[points[k]] : mesh->nodes[points[k]].u;
    const double value = determinant(corner, corners, outward);
    if (corners == 3) return value * mesh->space->patches[mesher->patch].orientation;
    double size = 0;
    for (int k = 1; k < 4; k++)
        for (int c = 0; c < 3; c++)
            size += fabs(corner[k][c] - corner[0][c]);
    return fabs(value) > 1e-15 * size * size * size ? value : 0;
}

static bool append(iso_cell_list *list, const int *points, int patch, int side)
{
    int **arrays[3] = {&list->points, &list->patch, &list->side};
    const int *values[3] = {points, &patch, &side};
    for (int k = 0; k < 3; k++) {
        const size_t width = k == 0 ? list->corners : 1;
        int *grown = iso_array_grow(*arrays[k], list->count, width * sizeof *grown);
        if (!grown) return false;
        memcpy(grown + list->count * width, values[k], width * sizeof *grown);
        *arrays[k] = grown;
    }
    list->count++;
    return true;
}

/* Where simplices go, and how they are labelled and turned. */
typedef struct {
    iso_cell_list *list;
    int side;
    double outward[3];
} destination;

static void emit(iso_mesher *mesher, iso_vertex *const *vertices, int corners, const destination *to)
{
    int points[4] = {0};
    for (int k = 0; k < corners; k++) {
        mesher->failed = mesher->failed || !find_point(mesher, vertices[k]);
        if (mesher->failed) return;
        points[k] = vertices[k]->point;
        for (int j = 0; j < k; j++)
            if (points[j] == points[k]) return;
    }
    const double hand = handedness(mesher, points, corners, to->outward);
    if (hand < 0) {
        const int first = points[0];
        points[0] = points[1];
        points[1] = first;
    }
    if (hand != 0) mesher->failed = !append(to->list, points, mesher->patch, to->side);
}

typedef struct {
    iso_region *region;
    const double *from, *to;
    double u[3];
} edge;

static double level_along(void *context, double t)
{
    edge *e = context;
    for (int a = 0; a < 3; a++)
        e->u[a] = e->from[a] + t * (e->to[a] - e->from[a]);
    return level_inside(e->region, e->u);
}

static iso_vertex cut_edge(iso_mesher *mesher, const iso_vertex *kept, const iso_vertex *lost)
{
    edge e = {&mesher->region, kept->u, lost->u, {0}};
    const double t = iso_bracket_root(level_along, &e, 0, kept->level, 1, lost->level, 1e-11);
    if (t < 1e-8) return *kept;
    if (t > 1 - 1e-8) return *lost;
    const double level = level_along(&e, t);
    return (iso_vertex){{e.u[0], e.u[1], e.u[2]}, level, -1};
}

typedef struct {
    int rows, columns;
    iso_vertex at[4][4];
} table;

static void emit_paths(iso_mesher *mesher, table *t, int first_column, const destination *to)
{
    const int steps = t->rows + t->columns - first_column - 2;
    for (int downs = 0; downs < 1 << steps; downs++) {
        if (__builtin_popcount(downs) != t->rows - 1) continue;
        iso_vertex *path[4] = {&t->at[0][first_column]};
        for (int k = 0, row = 0; k < steps; k++) {
            row += downs >> k & 1;
            path[k + 1] = &t->at[row][first_column + k + 1 - row];
        }
        emit(mesher, path, steps + 1, to);
    }
}

static void insert_in_order(iso_vertex *sorted, int count, const iso_vertex *vertex)
{
    for (; count > 0 && compare(vertex->u, sorted[count - 1].u) < 0; count--)
        sorted[count] = sorted[count - 1];
    sorted[count] = *vertex;
}

/* Sends what is kept to `to`, and the cut to `cuts`. Either list may be NULL. */
static void clip(iso_mesher *mesher, iso_vertex *const *vertices, int corners, const destination *to,
                 iso_cell_list *cuts)
{
    int kept_count = 0;
    for (int k = 0; k < corners; k++)
        kept_count += vertices[k]->level < 0;
    if (kept_count == corners && to->list) emit(mesher, vertices, corners, to);
    if (kept_count == corners || kept_count == 0) return;

    iso_vertex kept[4] = {0}, lost[4] = {0};
    table t = {.rows = kept_count, .columns = 1 + corners - kept_count};
    for (int k = 0, i = 0; k < corners; k++) {
        if (vertices[k]->level < 0)
            insert_in_order(kept, i++, vertices[k]);
        else
            insert_in_order(lost, k - i, vertices[k]);
    }
    for (int i = 0; i < t.rows; i++)
        for (int j = 0; j < t.columns; j++)
            t.at[i][j] = j ? cut_edge(mesher, &kept[i], &lost[j - 1]) : kept[i];
    if (to->list) emit_paths(mesher, &t, 0, to);
    destination cut = {cuts, ISO_CUT_SIDE, {0}};
    for (int a = 0; a < 3; a++) /* every triangle of the cut has a corner on the first edge and on the last */
        cut.outward[a] = lost[0].u[a] - kept[0].u[a] + lost[t.columns - 2].u[a] - kept[t.rows - 1].u[a];
    if (cuts) emit_paths(mesher, &t, 1, &cut);
}

void iso_mesher_add_body(iso_mesher *mesher, iso_vertex *const *vertices)
{
    const destination to = {mesher->bodies, ISO_NO_SIDE, {0, 0, 1}};
    clip(mesher, vertices, mesher->region.patch->dim + 1, &to, mesher->facets);
}

void iso_mesher_add_facet(iso_mesher *mesher, iso_vertex *const *vertices, int side)
{
    destination to = {mesher->facets, side, {0}};
    if (side >= 0) to.outward[side / 2] = side % 2 ? 1 : -1;
    clip(mesher, vertices, mesher->region.patch->dim, &to, NULL);
}
