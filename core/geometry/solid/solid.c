/* From loose triangles to a checked solid. */
#include "core/geometry/solid/stages.h"

#include <stdlib.h>
#include <string.h>

/* In metres. Products of a few lengths between these neither overflow nor vanish. */
#define SMALLEST_PART 1e-12
#define FARTHEST_POINT 1e12

static iso_status check_triangles(const iso_triangles *triangles, iso_bounds *box, iso_error *err)
{
    if (!triangles->count) return iso_refuse(err, "", "the file has no triangles");
    if (triangles->count > ISO_MAX_TRIANGLES)
        return iso_refuse(err, "", "the part has %zu triangles, and the limit is %d; export it more coarsely",
                          triangles->count, ISO_MAX_TRIANGLES);
    for (size_t i = 0; i < 3 * triangles->count; i++) {
        const double *x = triangles->corners + 3 * i;
        const int face = triangles->faces ? triangles->faces[i / 3] : 0;
        if (!isfinite(x[0]) || !isfinite(x[1]) || !isfinite(x[2]))
            return iso_refuse(err, "", "triangle %zu has a coordinate that is not a finite number", i / 3);
        if (triangles->faces && (face < 0 || (size_t)face >= triangles->face_count))
            return iso_refuse(err, "", "triangle %zu is on face %d, but there are %zu faces", i / 3, face,
                              triangles->face_count);
        iso_bounds_add(box, x);
    }
    return ISO_OK;
}

static iso_status refuse_no_unit(const double *size, const char *what, iso_error *err)
{
    return iso_refuse(err, "/unit",
                      "this kind of file does not say its unit: give \"unit\", such as \"mm\" or \"in\". In the file's "
                      "numbers, %s measures %.6g x %.6g x %.6g",
                      what, ISO_XYZ(size));
}

static iso_status check_unit(const iso_bounds *box, double unit, iso_error *err)
{
    const double size[3] = {box->high[0] - box->low[0], box->high[1] - box->low[1], box->high[2] - box->low[2]};
    if (unit == 0) return refuse_no_unit(size, "the part", err);
    if (!(unit > 0) || !isfinite(unit)) return iso_refuse(err, "/unit", "a unit is a positive length, not %g", unit);
    const double reach = unit * fmax(iso_vec_norm(box->low), iso_vec_norm(box->high));
    if (unit * iso_vec_norm(size) >= SMALLEST_PART && reach <= FARTHEST_POINT) return ISO_OK;
    return iso_refuse(err, "", "the part is %g m across and reaches %g m from the origin; both must be from %g to %g m",
                      unit * iso_vec_norm(size), reach, SMALLEST_PART, FARTHEST_POINT);
}

static iso_status list_solids(iso_solid *solid, const iso_triangles *triangles, const iso_part_spec *spec,
                              iso_error *err)
{
    if (triangles->solid_count < 2) return ISO_OK;
    solid->solid_sizes = calloc(triangles->solid_count, sizeof *solid->solid_sizes);
    if (!solid->solid_sizes) return iso_no_memory(err, "a file's solids");
    solid->solid_count = triangles->solid_count;
    for (size_t i = 0; i < 3 * solid->solid_count; i++)
        solid->solid_sizes[i / 3][i % 3] = spec->unit * triangles->solid_sizes[i / 3][i % 3];
    if (spec->unit != 0) return iso_solid_check_choice(solid, spec, err);
    return refuse_no_unit(triangles->solid_sizes[0], "the first of its solids", err);
}

/* Keeps the vertices that are in use, in the order of their first use. */
static iso_status gather_vertices(iso_solid *solid, iso_error *err)
{
    int *number = calloc(solid->vertex_count, sizeof *number); /* plus one */
    double(*kept)[3] = calloc(solid->vertex_count, sizeof *kept);
    if (!number || !kept) {
        free(number);
        free(kept);
        return iso_no_memory(err, "a part's vertices");
    }
    solid->vertex_count = 0;
    solid->bounds = iso_bounds_empty();
    for (size_t i = 0; i < 3 * solid->triangle_count; i++) {
        int *v = &solid->triangles[i / 3][i % 3];
        if (!number[*v]) {
            memcpy(kept[solid->vertex_count], solid->vertices[*v], sizeof *kept);
            iso_bounds_add(&solid->bounds, solid->vertices[*v]);
            number[*v] = (int)++solid->vertex_count;
        }
        *v = number[*v] - 1;
    }
    free(number);
    free(solid->vertices);
    solid->vertices = kept;
    return ISO_OK;
}

/* The divergence theorem, about a corner of the part so that its distance from the origin costs no digits. */
static void measure(iso_solid *solid)
{
    for (size_t t = 0; t < solid->triangle_count; t++) {
        double normal[3];
        iso_solid_normal(solid, t, normal);
        solid->area += iso_vec_norm(normal) / 2;
        for (int c = 0; c < 3; c++)
            solid->volume += normal[c] * (solid->vertices[solid->triangles[t][0]][c] - solid->bounds.low[c]) / 6;
    }
}

iso_status iso_solid_create(const iso_triangles *triangles, const iso_part_spec *spec, iso_solid **out, iso_error *err)
{
    iso_bounds box = iso_bounds_empty();
    bool turned_any = false;
    iso_solid *solid = calloc(1, sizeof *solid);
    iso_status status = solid ? list_solids(solid, triangles, spec, err) : iso_no_memory(err, "a part");
    if (status == ISO_OK) status = check_triangles(triangles, &box, err);
    if (status == ISO_OK) status = check_unit(&box, spec->unit, err);
    if (status == ISO_OK) status = iso_solid_weld(solid, triangles, spec->unit, err);
    if (status == ISO_OK) status = iso_solid_orient(solid, &turned_any, err);
    if (status == ISO_OK) status = iso_solid_keep_body(solid, spec, !turned_any && !triangles->faces, err);
    if (status == ISO_OK) status = gather_vertices(solid, err);
    if (status == ISO_OK) measure(solid);
    if (status == ISO_OK) status = iso_solid_check_overlap(solid, err);
    if (status == ISO_OK) status = iso_solid_find_faces(solid, triangles, err);
    if (status == ISO_OK) solid->unit = spec->unit;
    if (status != ISO_OK) iso_solid_free(solid);
    *out = status == ISO_OK ? solid : NULL;
    return status;
}

void iso_solid_free(iso_solid *solid)
{
    if (!solid) return;
    free(solid->vertices);
    free(solid->triangles);
    free(solid->face_of);
    free(solid->faces);
    free(solid->solid_sizes);
    free(solid->warnings.items);
    free(solid);
}
