/* Sorts a closed surface into shells, and the shells into bodies and their cavities. */
#include "core/base/sets.h"
#include "core/geometry/solid/edges.h"
#include "core/geometry/solid/span.h"
#include "core/geometry/solid/stages.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_SHELLS = 5000, NONE = -1 };
/* A shell whose mean thickness is under this share of its size is a sheet with two sides, and holds nothing. */
#define SHEET 1e-9
/* How far inside a shell its test point lies, as a share of its mean thickness. */
#define INSET 1e-3

typedef struct {
    int first, largest; /* triangles */
    double volume, area, largest_area;
    iso_bounds bounds;
    int depth, parent; /* how many shells enclose it, and the innermost of them */
} shell;

typedef struct {
    iso_solid *solid;
    iso_edges edges;
    int *sets, *shell_of, *next; /* for each triangle; `next` lists those of a shell */
    bool *marked;
    size_t count;
    shell *shells;
} sorting;

/* Where more than two triangles meet, each pair encloses a wedge of material, unless the surface folds on itself. */
static bool joins_in_pairs(const sorting *s, size_t edge)
{
    const int *sides = s->edges.sides + s->edges.first[edge];
    for (int i = 1; i < iso_edge_valence(&s->edges, edge); i++)
        if (iso_side_ascends(s->solid, sides[i - 1]) == iso_side_ascends(s->solid, sides[i])) return false;
    return true;
}

static void connect(sorting *s, bool through_material)
{
    for (size_t t = 0; t < s->solid->triangle_count; t++)
        s->sets[t] = (int)t;
    for (size_t e = 0; e < s->edges.count; e++) {
        const int valence = iso_edge_valence(&s->edges, e), *sides = s->edges.sides + s->edges.first[e];
        if (through_material && valence > 2) iso_edges_sort_around(s->solid, &s->edges, e);
        const bool in_pairs = through_material && joins_in_pairs(s, e);
        for (int i = 0; i < valence; i++)
            if (!in_pairs || !iso_side_ascends(s->solid, sides[i]))
                iso_set_join(s->sets, sides[i] / 3, sides[(i + 1) % valence] / 3);
    }
}

static void add_triangle(const iso_solid *solid, int t, shell *to)
{
    const double *origin = solid->vertices[solid->triangles[to->first][0]];
    const double *corner = solid->vertices[solid->triangles[t][0]];
    double normal[3];
    iso_solid_normal(solid, t, normal);
    const double area = iso_vec_norm(normal) / 2;
    for (int c = 0; c < 3; c++) {
        to->volume += normal[c] * (corner[c] - origin[c]) / 6;
        iso_bounds_add(&to->bounds, solid->vertices[solid->triangles[t][c]]);
    }
    to->area += area;
    if (area <= to->largest_area) return;
    to->largest = t;
    to->largest_area = area;
}

static iso_status find_shells(sorting *s, bool through_material, iso_error *err)
{
    const iso_status status = iso_edges_find(s->solid, &s->edges, err);
    if (status != ISO_OK) return status;
    connect(s, through_material);
    s->count = 0;
    for (int t = 0; t < (int)s->solid->triangle_count; t++) {
        const int root = iso_set_root(s->sets, t);
        if (root == t && s->count == MAX_SHELLS)
            return iso_refuse(err, "", "the file has more than %d separate shells, which is the limit", MAX_SHELLS);
        if (root == t) s->shells[s->count++] = (shell){t, t, .bounds = iso_bounds_empty(), .parent = NONE};
        s->shell_of[t] = root == t ? (int)s->count - 1 : s->shell_of[root];
        s->next[t] = root == t ? NONE : s->next[root];
        if (root != t) s->next[root] = t;
        add_triangle(s->solid, t, &s->shells[s->shell_of[t]]);
    }
    return ISO_OK;
}

static bool is_sheet(const shell *own)
{
    return fabs(own->volume) <= SHEET * own->area * iso_bounds_diagonal(&own->bounds);
}

/* A point just inside a shell, away from any other shell that touches it. The weights favour no line of symmetry. */
static void inner_point(const iso_solid *solid, const shell *own, double *x)
{
    const int *v = solid->triangles[own->largest];
    double normal[3];
    iso_solid_normal(solid, own->largest, normal);
    for (int c = 0; c < 3; c++)
        x[c] = 0.29 * solid->vertices[v[0]][c] + 0.34 * solid->vertices[v[1]][c] + 0.37 * solid->vertices[v[2]][c] -
               INSET * own->volume / own->area * normal[c] / (2 * own->largest_area);
}

static bool encloses(const sorting *s, const shell *outer, const shell *inner, const double *x)
{
    const double slack = SHEET * iso_bounds_diagonal(&outer->bounds);
    if (fabs(outer->volume) <= fabs(inner->volume) || iso_bounds_distance(&outer->bounds, inner->bounds.low) > slack ||
        iso_bounds_distance(&outer->bounds, inner->bounds.high) > slack)
        return false;
    int winding = 0;
    iso_span span;
    for (int t = outer->first; t != NONE; t = s->next[t])
        if (iso_span_find(s->solid->vertices, s->solid->triangles[t], x[1], &span) && span.x[0] <= x[0] &&
            x[0] < span.x[1] && iso_span_height(&span, x[0]) < x[2])
            winding += span.entering;
    return winding != 0;
}

static void nest(sorting *s)
{
    for (shell *own = s->shells; own < s->shells + s->count; own++) {
        if (is_sheet(own)) continue;
        double x[3];
        inner_point(s->solid, own, x);
        for (size_t k = 0; k < s->count; k++) {
            if (!encloses(s, &s->shells[k], own, x)) continue;
            own->depth++;
            if (own->parent == NONE || fabs(s->shells[k].volume) < fabs(s->shells[own->parent].volume))
                own->parent = (int)k;
        }
    }
}

static bool is_body(const shell *own)
{
    return !is_sheet(own) && own->depth % 2 == 0;
}

iso_status iso_solid_check_choice(const iso_solid *solid, const iso_part_spec *spec, iso_error *err)
{
    char sizes[380] = "";
    size_t listed = 0;
    if (spec->choose_solid && spec->solid >= solid->solid_count)
        return iso_refuse(err, "/solid", "there is no solid %zu: the file has %zu, numbered from 0", spec->solid,
                          solid->solid_count);
    if (spec->choose_solid || solid->solid_count == 1) return ISO_OK;
    for (size_t used = 0; listed < solid->solid_count && used + 48 < sizeof sizes; listed++)
        used += snprintf(sizes + used, sizeof sizes - used, "%s%zu: %.3g x %.3g x %.3g", used ? "; " : "", listed,
                         ISO_XYZ(solid->solid_sizes[listed]));
    return iso_refuse(err, "/solid",
                      "the file has %zu solids: choose one with \"solid\", or fuse them in a CAD program. Their sizes "
                      "in metres are %s%s",
                      solid->solid_count, sizes, listed < solid->solid_count ? "; ..." : "");
}

/* Where the file's reader has chosen among its solids already, the triangles must be one body. */
static iso_status choose_body(const sorting *s, const iso_part_spec *spec, int *chosen, iso_error *err)
{
    iso_solid *solid = s->solid;
    const bool is_chosen = solid->solid_count;
    size_t bodies = 0;
    if (!is_chosen) solid->solid_sizes = calloc(s->count + 1, sizeof *solid->solid_sizes);
    if (!solid->solid_sizes) return iso_no_memory(err, "a file's solids");
    for (size_t k = 0; k < s->count; k++) {
        if (!is_body(&s->shells[k])) continue;
        for (int c = 0; c < 3 && !is_chosen; c++)
            solid->solid_sizes[bodies][c] = s->shells[k].bounds.high[c] - s->shells[k].bounds.low[c];
        if (bodies++ == (spec->choose_solid && !is_chosen ? spec->solid : 0)) *chosen = (int)k;
    }
    if (!bodies) return iso_refuse(err, "", "the surface encloses no volume: it is a sheet, not a solid");
    if (is_chosen && bodies > 1)
        return iso_refuse(err, "/solid", "solid %zu falls into %zu separate bodies; export one of them alone",
                          spec->solid, bodies);
    if (!is_chosen) solid->solid_count = bodies;
    return iso_solid_check_choice(solid, spec, err);
}

/* A shell is `marked` if the file wound it inwards. */
static iso_status warn_of_cavities(sorting *s, int body, iso_error *err)
{
    for (const shell *own = s->shells; own < s->shells + s->count; own++)
        if (own->parent == body && s->marked[own->first] == s->marked[s->shells[body].first])
            return iso_warn(&s->solid->warnings, err, "shell-taken-as-cavity",
                            "The shell at " ISO_AT " lies inside the part and is taken as a cavity, although its "
                            "triangles face as those of a second body would. If it is one, fuse the two in a CAD "
                            "program.",
                            ISO_XYZ(s->solid->vertices[s->solid->triangles[own->first][0]]));
    return ISO_OK;
}

static void keep(sorting *s, int body)
{
    for (size_t t = 0; t < s->solid->triangle_count; t++) {
        const shell *own = &s->shells[s->shell_of[t]];
        const bool cavity = own->parent == body;
        s->marked[t] = s->shell_of[t] != body && !cavity;
        if ((own->volume < 0) != cavity) iso_solid_turn(s->solid, t);
        s->solid->cavity_count += cavity && own->first == (int)t;
    }
    iso_solid_drop(s->solid, s->marked);
}

/* Bodies that touch along an edge are told apart by the wedges of material on it. So the surface is first turned
 * outwards as a whole. */
iso_status iso_solid_keep_body(iso_solid *solid, const iso_part_spec *spec, bool trust_winding, iso_error *err)
{
    const size_t n = solid->triangle_count;
    sorting s = {.solid = solid,
                 .sets = calloc(n, sizeof(int)),
                 .shell_of = calloc(n, sizeof(int)),
                 .next = calloc(n, sizeof(int)),
                 .marked = calloc(n, sizeof(bool)),
                 .shells = calloc(MAX_SHELLS, sizeof(shell))};
    int body = 0;
    iso_status status = s.sets && s.shell_of && s.next && s.marked && s.shells ? find_shells(&s, false, err)
                                                                               : iso_no_memory(err, "a part's shells");
    if (status != ISO_OK) goto done;
    for (size_t t = 0; t < n; t++) {
        s.marked[t] = s.shells[s.shell_of[t]].volume < 0;
        if (s.marked[t]) iso_solid_turn(solid, t);
    }
    status = find_shells(&s, true, err);
    if (status != ISO_OK) goto done;
    nest(&s);
    status = choose_body(&s, spec, &body, err);
    if (status == ISO_OK && trust_winding) status = warn_of_cavities(&s, body, err);
    if (status == ISO_OK) keep(&s, body);
done:
    iso_edges_release(&s.edges);
    free(s.sets);
    free(s.shell_of);
    free(s.next);
    free(s.marked);
    free(s.shells);
    return status;
}
