#include "core/discretisation/glued/space/internal.h"
#include "core/geometry/folds/folds.h"

#include <stdlib.h>

#define DEFAULT_GLUE_TOLERANCE 1e-7

static iso_status check_direction(const iso_discretization *d, int a, iso_error *err)
{
    if (d->degree[a] < 1 || d->degree[a] > ISO_MAX_DEGREE)
        return iso_refuse(err, "/discretization/degree", "the degree is %d; it must be 1 to %d", d->degree[a],
                          ISO_MAX_DEGREE);
    if (d->subdivisions[a] < 1)
        return iso_refuse(err, "/discretization/subdivisions",
                          "the number of subdivisions is %d; it must be at least 1", d->subdivisions[a]);
    if (d->regularity[a] < ISO_SMOOTHEST || d->regularity[a] >= d->degree[a])
        return iso_refuse(err, "/discretization/regularity", "the regularity is %d; at degree %d it must be 0 to %d",
                          d->regularity[a], d->degree[a], d->degree[a] - 1);
    if (d->quadrature[a] < 0 || d->quadrature[a] > ISO_MAX_GAUSS / 2)
        return iso_refuse(err, "/discretization/quadrature", "the number of Gauss points is %d; it must be 1 to %d",
                          d->quadrature[a], ISO_MAX_GAUSS / 2);
    return ISO_OK;
}

static iso_status check_spec(const iso_geometry *geometry, const iso_model_spec *spec, iso_error *err)
{
    const iso_discretization *d = &spec->discretization;
    for (int a = 0; a < geometry->dim; a++) {
        const iso_status status = check_direction(d, a, err);
        if (status != ISO_OK) return status;
        for (size_t p = 0; d->rational && p < geometry->patch_count; p++) {
            const int own = geometry->patches[p].basis[a].degree;
            if (own > d->degree[a])
                return iso_refuse(err, "/discretization/degree",
                                  "the degree is %d, but the nurbs basis needs at least the geometry's, which is %d in "
                                  "direction %c of patch %zu; raise it or use the bspline basis",
                                  d->degree[a], own, iso_side_name(2 * a)[0], p);
        }
    }
    if (!(spec->glue_tolerance >= 0 && isfinite(spec->glue_tolerance)))
        return iso_refuse(err, "/geometry/glue_tolerance", "the tolerance is %g; it must be a positive length",
                          spec->glue_tolerance);
    return ISO_OK;
}

static iso_status warn_of_fold(iso_space *space, size_t patch, const double *u, iso_error *err)
{
    const iso_geometry *geometry = space->geometry;
    iso_patch_point point;
    iso_patch_evaluate(&geometry->patches[patch], u, &point);
    return iso_warn(&space->warnings, err, "shallow-fold",
                    "a tiny part of patch %zu is folded over near the point %s, at the parameters %s; it may shorten "
                    "the time step, and a mesh fine enough to have a Gauss point there may be refused",
                    patch, iso_phrase_point(point.x, geometry->space_dim).text,
                    iso_phrase_point(u, geometry->dim).text);
}

static iso_status check_maps(iso_space *space, iso_error *err)
{
    iso_status status = ISO_OK;
    size_t folded = 0;
    for (size_t p = 0; p < space->geometry->patch_count; p++) {
        iso_fold_report report;
        status = iso_geometry_check_folds(space->geometry, p, &report, err);
        space->patches[p].orientation = report.orientation;
        if (status == ISO_OK && report.shallow && ++folded <= ISO_MOST_NOTES)
            status = warn_of_fold(space, p, report.u, err);
        if (status != ISO_OK) return status;
    }
    if (folded <= ISO_MOST_NOTES) return status;
    return iso_warn(&space->warnings, err, "shallow-fold", "and %zu more patches of the same kind",
                    folded - ISO_MOST_NOTES);
}

iso_status iso_space_create(const iso_geometry *geometry, const iso_model_spec *spec, double max_functions,
                            iso_space **out, iso_error *err)
{
    iso_space *space = NULL;
    *out = NULL;
    iso_status status = check_spec(geometry, spec, err);
    if (status != ISO_OK) goto done;
    space = calloc(1, sizeof *space);
    if (space) space->patches = calloc(geometry->patch_count, sizeof *space->patches);
    if (!space || !space->patches) {
        status = iso_no_memory(err, "a spline space");
        goto done;
    }
    space->geometry = geometry;
    space->rational = spec->discretization.rational;
    space->glue_tolerance = spec->glue_tolerance > 0 ? spec->glue_tolerance : DEFAULT_GLUE_TOLERANCE * geometry->size;
    status = check_maps(space, err);
    if (status == ISO_OK) status = iso_topology_find(space, !spec->no_glue, err);
    if (status == ISO_OK) status = iso_knots_build(space, &spec->discretization, max_functions, err);
    if (status != ISO_OK) goto done;
    *out = space;
    space = NULL;
done:
    iso_space_free(space);
    return status;
}

void iso_space_free(iso_space *space)
{
    if (!space) return;
    for (size_t p = 0; space->patches && p < space->geometry->patch_count; p++) {
        for (int a = 0; a < ISO_MAX_DIM; a++)
            free(space->patches[p].basis[a].knots);
        free(space->patches[p].function);
        free(space->patches[p].weights);
    }
    free(space->patches);
    free(space->interfaces);
    free(space->collapsed);
    free(space->outer);
    free(space->outer_tree);
    free(space->warnings.items);
    free(space);
}
