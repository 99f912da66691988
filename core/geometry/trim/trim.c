/* Adding trims to a geometry. A refused trim changes nothing. */
#include "isodyn/trim.h"

#include "core/geometry/trim/cut.h"
#include "core/geometry/trim/loop.h"
#include "core/geometry/trim/region.h"

#include <stdlib.h>
#include <string.h>

static void free_trim(iso_trim *trim)
{
    if (!trim) return;
    iso_outline_release(&trim->outline);
    for (size_t i = 0; i < trim->level_count; i++)
        free(trim->levels[i].text);
    free(trim->levels);
    free(trim);
}

static iso_status check_spec(const iso_geometry *geometry, const iso_trim_spec *spec, iso_error *err)
{
    if (spec->patch < 0 || (size_t)spec->patch >= geometry->patch_count)
        return iso_refuse(err, "/patch", "there is no patch %d; the patches are numbered 0 to %zu", spec->patch,
                          geometry->patch_count - 1);
    if (geometry->dim != 2 && (spec->outer || spec->hole_count))
        return iso_refuse(err, spec->outer ? "/outer" : "/holes",
                          "a loop trims a patch with 2 parametric directions, but patch %d is a %s; use a level_set",
                          spec->patch, geometry->dim == 1 ? "curve" : "solid");
    const iso_status status = spec->level_set ? iso_expression_check(spec->level_set, ISO_POSITION, err) : ISO_OK;
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/level_set");
}

static iso_status add_loops(iso_outline *outline, const iso_trim_spec *spec, iso_error *err)
{
    iso_status status = spec->outer ? iso_loop_add(outline, spec->outer, false, err) : ISO_OK;
    if (status != ISO_OK) return iso_within(err, status, "/outer");
    for (size_t i = 0; i < spec->hole_count; i++) {
        status = iso_loop_add(outline, &spec->holes[i], true, err);
        if (status != ISO_OK) return iso_within(err, status, "/holes/%zu", i);
    }
    return ISO_OK;
}

static iso_status add_level_set(iso_trim *trim, const char *text, size_t call, iso_error *err)
{
    iso_level_set *levels = realloc(trim->levels, (trim->level_count + 1) * sizeof *levels);
    if (!levels) return iso_no_memory(err, "a level set");
    trim->levels = levels;
    char *copy = strdup(text);
    if (!copy) return iso_no_memory(err, "a level set");
    levels[trim->level_count++] = (iso_level_set){copy, call};
    return ISO_OK;
}

static iso_status extend(iso_trim *trim, const iso_trim_spec *spec, size_t call, iso_error *err)
{
    const iso_outline before = trim->outline;
    iso_status status = add_loops(&trim->outline, spec, err);
    if (status == ISO_OK && spec->level_set) status = add_level_set(trim, spec->level_set, call, err);
    if (status == ISO_OK) return ISO_OK;
    iso_outline_truncate(&trim->outline, before.count);
    trim->outline.outer_count = before.outer_count;
    return status;
}

static iso_status add_first(iso_geometry *geometry, const iso_trim_spec *spec, iso_error *err)
{
    iso_trim *trim = calloc(1, sizeof *trim);
    iso_status status = trim ? extend(trim, spec, geometry->trim_calls, err) : iso_no_memory(err, "a trim");
    if (status == ISO_OK && !geometry->trims) {
        geometry->trims = calloc(geometry->patch_count, sizeof *geometry->trims);
        if (!geometry->trims) status = iso_no_memory(err, "a trim");
    }
    geometry->free_trim = free_trim;
    if (status == ISO_OK)
        geometry->trims[spec->patch] = trim;
    else
        free_trim(trim);
    return status;
}

iso_status iso_geometry_trim(iso_geometry *geometry, const iso_trim_spec *trim, iso_error *err)
{
    iso_status status = check_spec(geometry, trim, err);
    if (status == ISO_OK && (trim->outer || trim->hole_count || trim->level_set))
        status = iso_geometry_trim_of(geometry, trim->patch)
                     ? extend(geometry->trims[trim->patch], trim, geometry->trim_calls, err)
                     : add_first(geometry, trim, err);
    if (status != ISO_OK) iso_error_prefix(err, "/trim/%zu", geometry->trim_calls);
    geometry->trim_calls++;
    return status;
}

iso_status iso_geometry_keeps(const iso_geometry *geometry, size_t patch, const double *u, bool *kept, iso_error *err)
{
    *kept = true;
    if (!iso_geometry_trim_of(geometry, patch)) return ISO_OK;
    const iso_status status = iso_trim_contains(geometry, patch, u, kept, err);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/geometry");
}
