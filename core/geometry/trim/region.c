#include "core/geometry/trim/region.h"

#include "core/geometry/trim/cut.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* By dimension: the fewest samples of a level set across a patch, however coarse the mesh. */
static const int least_samples[] = {0, 1024, 128, 32};

void iso_region_position(const iso_region *region, const double *u, double x[3])
{
    if (!region->affine) {
        iso_patch_point point;
        iso_patch_evaluate(region->patch, u, &point);
        memcpy(x, point.x, sizeof point.x);
        return;
    }
    const double *low = region->domain.low;
    for (int c = 0; c < 3; c++)
        x[c] = region->origin[c] + (u[0] - low[0]) * region->axes[0][c] + (u[1] - low[1]) * region->axes[1][c] +
               (u[2] - low[2]) * region->axes[2][c];
}

/* After a failure this is constant, so that every search ends at once. */
static double level_at(void *context, const double *u)
{
    iso_region *region = context;
    if (region->status != ISO_OK) return 1;
    double x[3], largest = -DBL_MAX;
    iso_region_position(region, u, x);
    for (int c = 0; c < 3; c++)
        x[c] /= region->unit;
    for (size_t i = 0; i < region->trim->level_count; i++) {
        const double value = iso_expression_value(region->expressions[i], x);
        if (value > largest) largest = value;
        if (isfinite(value)) continue;
        region->status = iso_refuse(&region->error, "",
                                    "the level set is %s at (%.6g, %.6g, %.6g); it must be finite on the whole patch",
                                    isnan(value) ? "not a number" : "infinite", x[0], x[1], x[2]);
        iso_error_prefix(&region->error, "/trim/%zu/level_set", region->trim->levels[i].call);
        return 1;
    }
    return largest;
}

static double greville(const iso_basis *basis, int index)
{
    double sum = 0;
    for (int k = 1; k <= basis->degree; k++)
        sum += basis->knots[index + k];
    return basis->degree ? sum / basis->degree : 0.5;
}

/* A map is affine if each control point is the image of its Greville point. Returns the ratio of the largest
 * coordinate to the patch's size, by which round-off in x is magnified in the parameters. */
static double examine_map(iso_region *region)
{
    const iso_patch *patch = region->patch;
    size_t total = 1;
    memcpy(region->origin, patch->points[0], sizeof region->origin);
    for (int a = 0; a < patch->dim; a++) {
        const double *end = patch->points[total * (patch->basis[a].count - 1)];
        for (int c = 0; c < 3; c++)
            region->axes[a][c] = (end[c] - region->origin[c]) / iso_bounds_width(&region->domain, a);
        total *= patch->basis[a].count;
    }
    region->affine = true;
    double magnitude = 0, size = 0, misfit = 0;
    for (size_t i = 0; i < total; i++) {
        double u[3], x[3];
        size_t rest = i;
        for (int a = 0; a < 3; rest /= patch->basis[a++].count)
            u[a] = greville(&patch->basis[a], (int)(rest % patch->basis[a].count));
        iso_region_position(region, u, x);
        for (int c = 0; c < 3; c++) {
            const double coordinate = patch->points[i][c] / patch->points[i][3];
            magnitude = fmax(magnitude, fabs(coordinate));
            size = fmax(size, fabs(coordinate - patch->points[0][c] / patch->points[0][3]));
            misfit = fmax(misfit, fabs(coordinate - x[c]));
        }
    }
    region->affine = !patch->rational && misfit <= 4 * DBL_EPSILON * magnitude;
    return size > 0 ? magnitude / size : 1;
}

iso_status iso_region_init(iso_region *region, const iso_geometry *geometry, size_t patch, iso_error *err)
{
    static const iso_trim untrimmed;
    const iso_trim *trim = iso_geometry_trim_of(geometry, patch);
    if (!trim) trim = &untrimmed;
    *region = (iso_region){.patch = &geometry->patches[patch],
                           .trim = trim,
                           .unit = geometry->unit,
                           .domain = {{0.5, 0.5, 0.5}, {0.5, 0.5, 0.5}},
                           .has_loops = trim->outline.count > 0,
                           .has_level = trim->level_count > 0,
                           .pieces = {.outline = &trim->outline},
                           .level = {.at = level_at, .context = region}};
    iso_bounds *domain = &region->domain;
    for (int a = 0; a < geometry->dim; a++) {
        const iso_basis *basis = &region->patch->basis[a];
        domain->low[a] = basis->knots[0];
        domain->high[a] = basis->knots[basis->count];
    }
    const double magnification = examine_map(region);
    for (int a = 0; a < geometry->dim; a++) {
        const double width = iso_bounds_width(domain, a), magnitude = fmax(fabs(domain->low[a]), fabs(domain->high[a]));
        if (a < 2) region->pieces.snap[a] = 8 * DBL_EPSILON * magnitude;
        region->level.snap[a] = 8 * DBL_EPSILON * fmax(magnitude, region->has_level ? width * magnification : 0);
        region->level.spacing[a] = width / least_samples[geometry->dim];
    }
    if (!region->has_level) return ISO_OK;
    region->expressions = calloc(trim->level_count, sizeof *region->expressions);
    if (!region->expressions) return iso_no_memory(err, "level sets");
    iso_status status = ISO_OK;
    for (size_t i = 0; i < trim->level_count; i++)
        if ((status = iso_expression_create(trim->levels[i].text, ISO_POSITION, &region->expressions[i], err)) !=
            ISO_OK)
            return status;
    return status;
}

iso_status iso_region_status(const iso_region *region, iso_error *err)
{
    if (region->status != ISO_OK) *err = region->error;
    return region->status;
}

bool iso_region_keeps(iso_region *region, const double *u)
{
    return (!region->has_loops || iso_outline_keeps(&region->trim->outline, u)) &&
           (!region->has_level || level_at(region, u) < 0);
}

void iso_region_crossing(iso_region *region, const double *kept, const double *lost, double *out)
{
    enum { HALVINGS = 24 };
    memcpy(out, kept, 3 * sizeof *out);
    for (int k = 1; k <= HALVINGS; k++) {
        double trial[3];
        for (int a = 0; a < 3; a++)
            trial[a] = out[a] + ldexp(lost[a] - kept[a], -k);
        if (iso_region_keeps(region, trial)) memcpy(out, trial, sizeof trial);
    }
}

void iso_region_release(iso_region *region)
{
    for (size_t i = 0; region->expressions && i < region->trim->level_count; i++)
        iso_expression_free(region->expressions[i]);
    free(region->expressions);
    iso_decomposition_release(&region->pieces);
}

/* Looks for some of the domain in a tiny box about the point, which also finds the tip of a sharp corner. */
static iso_status look_around(iso_region *region, const double *u, bool *kept, iso_error *err)
{
    iso_bounds box = region->domain;
    for (int a = 0; a < region->patch->dim; a++) {
        const double reach = fmax(1e-11 * iso_bounds_width(&box, a), 1e3 * region->level.snap[a]);
        const double centre = iso_clamp(u[a], box.low[a], box.high[a]);
        box.low[a] = fmax(box.low[a], centre - reach);
        box.high[a] = fmin(box.high[a], centre + reach);
    }
    if (region->has_loops && !iso_decompose(&region->pieces, &box)) return iso_no_memory(err, "a trimmed cell");
    *kept = !region->has_loops || region->pieces.count > 0;
    if (*kept && region->has_level) {
        const iso_survey survey = iso_scalar_search(&region->level, &box);
        *kept = survey.negative || survey.mixed;
    }
    return iso_region_status(region, err);
}

iso_status iso_trim_contains(const iso_geometry *geometry, size_t patch, const double *u, bool *kept, iso_error *err)
{
    *kept = true;
    if (!iso_geometry_trim_of(geometry, patch)) return ISO_OK;
    iso_region region;
    iso_status status = iso_region_init(&region, geometry, patch, err);
    if (status == ISO_OK) status = look_around(&region, u, kept, err);
    iso_region_release(&region);
    return status;
}
