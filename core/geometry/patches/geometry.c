#include "core/geometry/patches/geometry.h"

#include "core/base/array.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A coordinate that stays below this share of the model's size is zero. */
#define FLAT 1e-12
/* A surface is level if its z varies by no more than six digits of weighted coordinates leave uncertain, and by so
 * small a share of its size that no length changes in the eighth digit. */
#define LEVEL 2e-6
#define NEGLIGIBLE_SLOPE 1e-4

const char *iso_side_name(int side)
{
    static const char *const names[] = {"u0", "u1", "v0", "v1", "w0", "w1"};
    return side >= 0 && side < 2 * ISO_MAX_DIM ? names[side] : "?";
}

iso_phrase iso_phrase_point(const double *x, int count)
{
    iso_phrase phrase = {""};
    for (int c = 0; c < count; c++) {
        const size_t used = strlen(phrase.text);
        snprintf(phrase.text + used, sizeof phrase.text - used, "%s%.6g%s", c ? ", " : "(", x[c] + 0.0,
                 c + 1 == count ? ")" : "");
    }
    return phrase;
}

iso_phrase iso_phrase_side(iso_side side)
{
    iso_phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "side %s of patch %d", iso_side_name(side.side), side.patch);
    return phrase;
}

iso_status iso_geometry_create(const char *format, iso_geometry **out, iso_error *err)
{
    *out = calloc(1, sizeof **out);
    if (!*out) return iso_no_memory(err, "a geometry");
    (*out)->format = format;
    (*out)->unit = 1;
    return ISO_OK;
}

iso_status iso_geometry_add_patch(iso_geometry *geometry, const iso_patch_spec *spec, iso_error *err)
{
    if (geometry->patch_count && spec->dim != geometry->dim)
        return iso_refuse(err, "/degree",
                          "this patch has %d parametric directions and the first has %d; all must have the same number",
                          spec->dim, geometry->dim);
    iso_patch *patches = iso_array_grow(geometry->patches, geometry->patch_count, sizeof *patches);
    if (!patches) return iso_no_memory(err, "the patches");
    geometry->patches = patches;
    const iso_status status = iso_patch_init(&patches[geometry->patch_count], spec, err);
    if (status != ISO_OK) return status;
    geometry->patch_count++;
    geometry->dim = spec->dim;
    return ISO_OK;
}

iso_status iso_geometry_add_interface(iso_geometry *geometry, const iso_interface *interface, iso_error *err)
{
    iso_interface *declared = iso_array_grow(geometry->declared, geometry->declared_count, sizeof *declared);
    if (!declared) return iso_no_memory(err, "the interfaces");
    geometry->declared = declared;
    declared[geometry->declared_count] = *interface;
    declared[geometry->declared_count++].declared = true;
    return ISO_OK;
}

iso_status iso_geometry_add_boundary(iso_geometry *geometry, int number, const char *name, iso_error *err)
{
    iso_boundary *boundaries = iso_array_grow(geometry->boundaries, geometry->boundary_count, sizeof *boundaries);
    if (!boundaries) return iso_no_memory(err, "the boundaries");
    geometry->boundaries = boundaries;
    iso_boundary *boundary = &boundaries[geometry->boundary_count++];
    *boundary = (iso_boundary){.number = number};
    size_t length = strnlen(name, sizeof boundary->name - 1);
    while (length && (name[length] & 0xc0) == 0x80) /* a long name is cut between UTF-8 characters */
        length--;
    memcpy(boundary->name, name, length);
    return ISO_OK;
}

iso_status iso_geometry_add_boundary_side(iso_geometry *geometry, iso_side side, iso_error *err)
{
    iso_boundary *boundary = &geometry->boundaries[geometry->boundary_count - 1];
    iso_side *sides = iso_array_grow(boundary->sides, boundary->side_count, sizeof *sides);
    if (!sides) return iso_no_memory(err, "a boundary");
    boundary->sides = sides;
    sides[boundary->side_count++] = side;
    return ISO_OK;
}

/* Drops the last coordinates while they vanish everywhere: a surface in z = 0 is a planar model. So is one at any other
 * constant z, which its points keep. */
static void measure_space(iso_geometry *geometry)
{
    iso_bounds box = iso_bounds_empty();
    for (size_t p = 0; p < geometry->patch_count; p++) {
        const iso_bounds own = iso_patch_bounds(&geometry->patches[p]);
        iso_bounds_join(&box, &own);
    }
    geometry->size = iso_bounds_diagonal(&box);
    int n = 3;
    while (n > geometry->dim && fmax(-box.low[n - 1], box.high[n - 1]) <= FLAT * geometry->size)
        n--;
    geometry->space_dim = geometry->coordinates = n;
    const double middle = (box.low[2] + box.high[2]) / 2, variation = box.high[2] - box.low[2];
    if (geometry->dim != 2 || n != 3 ||
        variation > fmin(LEVEL * fmax(geometry->size, fabs(middle)), NEGLIGIBLE_SLOPE * geometry->size))
        return;
    geometry->space_dim = 2;
    geometry->height = geometry->patches[0].points[0][2] / geometry->patches[0].points[0][3];
}

static double *list_points(const iso_geometry *geometry, iso_patch *patch)
{
    const int width = geometry->coordinates;
    const size_t count = iso_patch_point_count(patch);
    double *listing = calloc(count * (width + 1), sizeof *listing);
    for (size_t i = 0; listing && i < count; i++) {
        double *point = patch->points[i];
        for (int c = geometry->space_dim; c < 3; c++)
            point[c] = geometry->height * point[3];
        for (int c = 0; c < width; c++)
            listing[i * width + c] = c < geometry->space_dim ? point[c] / point[3] : geometry->height;
        listing[count * width + i] = point[3];
    }
    return listing;
}

static iso_status complete(iso_geometry *geometry, iso_error *err)
{
    if (!geometry->patch_count) return iso_refuse(err, "/patches", "a geometry needs at least one patch");
    measure_space(geometry);
    geometry->listings = calloc(geometry->patch_count, sizeof *geometry->listings);
    if (!geometry->listings) return iso_no_memory(err, "the patches");
    for (size_t p = 0; p < geometry->patch_count; p++) {
        geometry->listings[p] = list_points(geometry, &geometry->patches[p]);
        if (!geometry->listings[p]) return iso_no_memory(err, "control points");
    }
    return ISO_OK;
}

iso_status iso_geometry_finish(iso_geometry **geometry, iso_status status, iso_error *err)
{
    if (status == ISO_OK) status = complete(*geometry, err);
    if (status != ISO_OK) {
        iso_geometry_free(*geometry);
        *geometry = NULL;
    }
    return status;
}

iso_status iso_geometry_from_patches(const iso_patch_spec *patches, size_t count, iso_geometry **out, iso_error *err)
{
    iso_status status = iso_geometry_create("inline", out, err);
    if (status != ISO_OK) goto done;
    for (size_t p = 0; p < count; p++) {
        status = iso_geometry_add_patch(*out, &patches[p], err);
        if (status != ISO_OK) iso_error_prefix(err, "/patches/%zu", p);
        if (status != ISO_OK) goto done;
    }
done:
    return iso_geometry_finish(out, status, err);
}

iso_status iso_geometry_scale(iso_geometry *geometry, double factor, iso_error *err)
{
    if (geometry->solid) return iso_refuse(err, "", "a part takes its unit when it is read");
    if (!(factor > 0 && isnormal(pow(factor * geometry->size, 2 * ISO_MAX_DIM))))
        return iso_refuse(err, "", "a model of size %.3g cannot be scaled by %.3g", geometry->size, factor);
    for (size_t p = 0; p < geometry->patch_count; p++) {
        iso_patch *patch = &geometry->patches[p];
        const size_t count = iso_patch_point_count(patch);
        for (size_t i = 0; i < count; i++)
            iso_scale(3, factor, patch->points[i]);
        iso_scale(count * geometry->coordinates, factor, geometry->listings[p]);
    }
    geometry->size *= factor;
    geometry->height *= factor;
    geometry->unit *= factor;
    return ISO_OK;
}

iso_geometry_info iso_geometry_describe(const iso_geometry *geometry)
{
    return (iso_geometry_info){.format = geometry->format,
                               .dim = geometry->dim,
                               .space_dim = geometry->space_dim,
                               .patch_count = geometry->patch_count,
                               .boundary_count = geometry->boundary_count,
                               .warning_count = geometry->warnings.count,
                               .boundaries = geometry->boundaries,
                               .warnings = geometry->warnings.items,
                               .trimmed = geometry->trims != NULL,
                               .coordinates = geometry->solid ? 3 : geometry->coordinates,
                               .height = geometry->height};
}

iso_patch_spec iso_geometry_patch(const iso_geometry *geometry, size_t index)
{
    const iso_patch *patch = &geometry->patches[index];
    iso_patch_spec spec = {.dim = patch->dim,
                           .space_dim = geometry->coordinates,
                           .point_count = iso_patch_point_count(patch),
                           .points = geometry->listings[index]};
    if (patch->rational) spec.weights = spec.points + spec.point_count * spec.space_dim;
    for (int a = 0; a < patch->dim; a++) {
        spec.degree[a] = patch->basis[a].degree;
        spec.knot_count[a] = (size_t)patch->basis[a].count + spec.degree[a] + 1;
        spec.knots[a] = patch->basis[a].knots;
    }
    return spec;
}

void iso_geometry_free(iso_geometry *geometry)
{
    if (!geometry) return;
    for (size_t p = 0; p < geometry->patch_count; p++) {
        iso_patch_release(&geometry->patches[p]);
        if (geometry->listings) free(geometry->listings[p]);
        if (iso_geometry_trim_of(geometry, p)) geometry->free_trim(geometry->trims[p]);
    }
    for (size_t b = 0; b < geometry->boundary_count; b++)
        free(geometry->boundaries[b].sides);
    iso_solid_free(geometry->solid);
    free(geometry->patches);
    free(geometry->listings);
    free(geometry->trims);
    free(geometry->declared);
    free(geometry->boundaries);
    free(geometry->warnings.items);
    free(geometry);
}
