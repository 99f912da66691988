/* What a result or a summary says of its units. */
#include "api/run/describe.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The extents of the control points, as "2 x 0.5". */
static void format_extents(const iso_geometry *geometry, char *text, size_t size)
{
    const iso_geometry_info info = iso_geometry_describe(geometry);
    text[0] = '\0';
    for (int c = 0; c < info.space_dim; c++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t p = 0; p < info.patch_count; p++) {
            const iso_patch_spec patch = iso_geometry_patch(geometry, p);
            for (size_t i = 0; i < patch.point_count; i++) {
                low = fmin(low, patch.points[i * (size_t)patch.space_dim + (size_t)c]);
                high = fmax(high, patch.points[i * (size_t)patch.space_dim + (size_t)c]);
            }
        }
        snprintf(text + strlen(text), size - strlen(text), "%s%.4g", c ? " x " : "", high - low);
    }
}

void api_put_unit(api_builder *b, cJSON *document, cJSON *warnings, const api_job *job)
{
    if (job->unit == 0 && !job->reader.uses_units) return;
    api_put_string(b, document, "unit", job->unit_name ? job->unit_name : "m");
    if (job->unit > 0 || !job->geometry) return;
    char extents[64];
    format_extents(job->geometry, extents, sizeof extents);
    api_put_warning(b, warnings, NULL, "assumed-metres",
                    "the job names a material or a unit, and its geometry has no \"unit\", so the model is taken to "
                    "measure %s m; set geometry.unit to \"m\" if that is right, or else to its unit, such as \"mm\"",
                    extents);
}
