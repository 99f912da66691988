/* Where a spline model and its sides lie, so that a user can tell which side is which, and where a probe may go. */
#include "api/run/describe.h"

#include <math.h>
#include <stdlib.h>

enum { SAMPLED_POINTS = 8000, SIDES = 2 * ISO_MAX_DIM, TRIMMED_SUBDIVISIONS = 8 };

typedef struct {
    double sum[3], count; /* of the corners of the side's cells */
    const double *point;  /* the corner nearest their mean, which lies on the side even where the mean does not */
    double distance;
} side_sample;

static void put_bounds(api_builder *b, cJSON *summary, const iso_mesh_info *mesh, size_t space_dim)
{
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < 3 * mesh->point_count; i++) {
        low[i % 3] = fmin(low[i % 3], mesh->points[i]);
        high[i % 3] = fmax(high[i % 3], mesh->points[i]);
    }
    cJSON *bounds = api_put_object(b, summary, "bounds");
    api_put_numbers(b, bounds, "low", low, space_dim);
    api_put_numbers(b, bounds, "high", high, space_dim);
}

static void add_to_mean(side_sample *side, const double *point)
{
    for (int c = 0; c < 3; c++)
        side->sum[c] += point[c];
    side->count++;
}

static void keep_if_nearest(side_sample *side, const double *point)
{
    double distance = 0;
    for (int c = 0; c < 3; c++)
        distance = hypot(distance, point[c] - side->sum[c] / side->count);
    if (side->point && distance >= side->distance) return;
    side->point = point;
    side->distance = distance;
}

static void visit_corners(const iso_mesh_info *mesh, side_sample *sides, void (*visit)(side_sample *, const double *))
{
    const iso_cells *cells = mesh->borders.count ? &mesh->borders : &mesh->cells;
    for (size_t i = 0; i < cells->count * (size_t)cells->corners; i++) {
        const size_t cell = i / (size_t)cells->corners;
        if (cells->side[cell] >= 0)
            visit(&sides[SIDES * cells->patch[cell] + cells->side[cell]], mesh->points + 3 * (size_t)cells->points[i]);
    }
}

static void put_side_points(api_builder *b, cJSON *summary, const iso_mesh_info *mesh,
                            const iso_geometry_info *geometry, const iso_model_info *model)
{
    side_sample *sides = calloc(SIDES * geometry->patch_count, sizeof *sides);
    b->failed |= !sides;
    if (!sides) return;
    visit_corners(mesh, sides, add_to_mean);
    visit_corners(mesh, sides, keep_if_nearest);
    cJSON *list = api_put_array(b, summary, "side_points");
    for (const iso_side *outer = model->outer; outer < model->outer + model->outer_count; outer++) {
        const double *point = sides[SIDES * outer->patch + outer->side].point;
        if (!point) continue;
        cJSON *item = api_put_object(b, list, NULL);
        api_put_number(b, item, "patch", outer->patch);
        api_put_string(b, item, "side", iso_side_name(outer->side));
        api_put_numbers(b, item, "point", point, (size_t)geometry->coordinates);
    }
    free(sides);
}

/* The job's own model may be huge, or not numbered, so a coarse one with no gluing is sampled in its place. */
void api_put_places(api_builder *b, cJSON *summary, const iso_geometry *geometry, const iso_model_info *model)
{
    const iso_geometry_info info = iso_geometry_describe(geometry);
    iso_model_spec spec = {.stage = ISO_NUMBERED, .no_glue = true, .resources.threads = 1};
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        spec.discretization.degree[a] = 2;
        spec.discretization.subdivisions[a] = info.trimmed ? TRIMMED_SUBDIVISIONS : 1;
        spec.discretization.regularity[a] = ISO_SMOOTHEST;
    }
    iso_model *coarse = NULL;
    iso_mesh *mesh = NULL;
    iso_error ignored;
    if (iso_model_create(geometry, &spec, &coarse, &ignored) == ISO_OK &&
        iso_mesh_create(coarse, &(iso_mesh_spec){SAMPLED_POINTS, true}, &mesh, &ignored) == ISO_OK) {
        const iso_mesh_info sampled = iso_mesh_describe(mesh);
        if (sampled.point_count) put_bounds(b, summary, &sampled, (size_t)info.coordinates);
        put_side_points(b, summary, &sampled, &info, model);
    }
    iso_mesh_free(mesh);
    iso_model_free(coarse);
}
