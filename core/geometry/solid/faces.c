/* The faces of a solid: as the file numbers them, or else the regions between sharp edges. */
#include "core/base/sets.h"
#include "core/geometry/solid/edges.h"
#include "core/geometry/solid/stages.h"

#include <stdio.h>
#include <stdlib.h>

/* 30 degrees, and enough more that round-off cannot split a cylinder of twelve facets. */
#define SHARP (30.05 * M_PI / 180)
/* A triangle thinner than this share of the largest coordinate has no normal to speak of in single precision. */
#define NEEDLE 1e-6
/* A face is plane if the mean of its unit normals is this close to a unit vector: about a tenth of a degree. */
#define FLAT 1e-6

static double side_length(const iso_solid *solid, int side)
{
    return iso_vec_distance(solid->vertices[iso_side_vertex(solid, side, 0)],
                            solid->vertices[iso_side_vertex(solid, side, 1)]);
}

static int longest_side(const iso_solid *solid, int triangle)
{
    int longest = 3 * triangle;
    for (int side = longest + 1; side < 3 * triangle + 3; side++)
        if (side_length(solid, side) > side_length(solid, longest)) longest = side;
    return longest;
}

/* A needle goes with the triangle across its longest side, and so never joins two faces. */
static bool same_face(const iso_solid *solid, const int *sides, double thinnest)
{
    double normal[2][3];
    bool any_needle = false, adopted = false;
    for (int k = 0; k < 2; k++) {
        const int longest = longest_side(solid, sides[k] / 3);
        iso_solid_normal(solid, sides[k] / 3, normal[k]);
        const bool needle = iso_vec_norm(normal[k]) <= thinnest * side_length(solid, longest);
        any_needle |= needle;
        adopted |= needle && longest == sides[k];
    }
    if (any_needle) return adopted;
    return iso_vec_dot(normal[0], normal[1]) >= cos(SHARP) * iso_vec_norm(normal[0]) * iso_vec_norm(normal[1]);
}

/* Leaves in `face_of` the first triangle of each one's region. */
static iso_status grow_regions(iso_solid *solid, iso_error *err)
{
    const double reach = fmax(iso_vec_norm(solid->bounds.low), iso_vec_norm(solid->bounds.high));
    const double thinnest = NEEDLE * fmin(reach, 10 * iso_bounds_diagonal(&solid->bounds));
    iso_edges edges = {0};
    const iso_status status = iso_edges_find(solid, &edges, err);
    if (status != ISO_OK) goto done;
    for (size_t t = 0; t < solid->triangle_count; t++)
        solid->face_of[t] = (int)t;
    for (size_t e = 0; e < edges.count; e++) {
        const int *sides = edges.sides + edges.first[e];
        if (iso_edge_valence(&edges, e) == 2 && same_face(solid, sides, thinnest))
            iso_set_join(solid->face_of, sides[0] / 3, sides[1] / 3);
    }
    for (size_t t = 0; t < solid->triangle_count; t++)
        solid->face_of[t] = iso_set_root(solid->face_of, (int)t);
done:
    iso_edges_release(&edges);
    return status;
}

/* Numbers the labels in `face_of` that occur, in their own order, and names the faces if `kinds` is given. */
static iso_status number_faces(iso_solid *solid, size_t label_count, const char *const *kinds, iso_error *err)
{
    int *number = calloc(label_count, sizeof *number); /* plus one */
    if (!number) return iso_no_memory(err, "a part's faces");
    for (size_t t = 0; t < solid->triangle_count; t++)
        number[solid->face_of[t]] = 1;
    for (size_t label = 0; label < label_count; label++)
        if (number[label]) number[label] = (int)++solid->face_count;
    for (size_t t = 0; t < solid->triangle_count; t++)
        solid->face_of[t] = number[solid->face_of[t]] - 1;
    solid->faces = calloc(solid->face_count + 1, sizeof *solid->faces);
    for (size_t label = 0; solid->faces && kinds && label < label_count; label++)
        if (number[label] && kinds[label])
            snprintf(solid->faces[number[label] - 1].kind, sizeof solid->faces->kind, "%s", kinds[label]);
    free(number);
    return solid->faces ? ISO_OK : iso_no_memory(err, "a part's faces");
}

/* A face's point is the centroid of its widest triangle, which keeps it farthest from the neighbouring faces. */
static iso_status measure_faces(iso_solid *solid, iso_error *err)
{
    struct {
        double normal[3], width;
    } *sums = calloc(solid->face_count + 1, sizeof *sums);
    if (!sums) return iso_no_memory(err, "a part's faces");
    for (size_t t = 0; t < solid->triangle_count; t++) {
        const int f = solid->face_of[t], *v = solid->triangles[t];
        double normal[3];
        iso_solid_normal(solid, t, normal);
        const double width = iso_vec_norm(normal) / side_length(solid, longest_side(solid, (int)t));
        solid->faces[f].area += iso_vec_norm(normal) / 2;
        for (int c = 0; c < 3; c++) {
            sums[f].normal[c] += normal[c] / 2;
            const double first = solid->vertices[v[0]][c];
            if (width >= sums[f].width)
                solid->faces[f].point[c] =
                    first + (solid->vertices[v[1]][c] - first + (solid->vertices[v[2]][c] - first)) / 3;
        }
        sums[f].width = fmax(sums[f].width, width);
    }
    for (size_t f = 0; f < solid->face_count; f++) {
        iso_part_face *face = &solid->faces[f];
        const bool flat = iso_vec_norm(sums[f].normal) >= (1 - FLAT) * face->area;
        if (!*face->kind) snprintf(face->kind, sizeof face->kind, "%s", flat ? "plane" : "curved");
    }
    free(sums);
    return ISO_OK;
}

iso_status iso_solid_find_faces(iso_solid *solid, const iso_triangles *triangles, iso_error *err)
{
    iso_status status = triangles->faces ? ISO_OK : grow_regions(solid, err);
    if (status == ISO_OK)
        status = triangles->faces ? number_faces(solid, triangles->face_count, triangles->face_kinds, err)
                                  : number_faces(solid, solid->triangle_count, NULL, err);
    return status == ISO_OK ? measure_faces(solid, err) : status;
}
