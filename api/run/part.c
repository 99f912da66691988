/* What a result or a summary says of a part and of its grid. */
#include "api/run/describe.h"

#include <math.h>

/* In metres. A part outside these sizes more often has the wrong unit than not. */
static const double smallest_usual = 2e-4, largest_usual = 30;
/* Shares of the diagonal and of the volume. Sound files have gaps up to 1e-4, and are faceted to 1e-3. */
static const double wide_gap = 1e-3, coarse_faceting = 3e-3;

static void put_warnings(api_builder *b, cJSON *warnings, const api_job *job, const double *size)
{
    const api_part *part = &job->part;
    const double diagonal = hypot(size[0], hypot(size[1], size[2]));
    if (job->unit > 0 && (diagonal < smallest_usual || diagonal > largest_usual))
        api_put_warning(
            b, warnings, NULL, "unusual-size",
            "in the unit \"%s\" the part measures %.4g x %.4g x %.4g m; if that is wrong, set geometry.unit",
            job->unit_name, size[0], size[1], size[2]);
    if (part->loose_faces)
        api_put_warning(b, warnings, NULL, "loose-faces",
                        "the file has %zu faces that belong to no solid, and they are left out; check that the part's "
                        "size and volume are those that you expect",
                        part->loose_faces);
    if (part->gap > wide_gap)
        api_put_warning(b, warnings, NULL, "wide-gaps",
                        "the file's faces miss each other by up to %.2g%% of the part's size, and were joined across "
                        "the gaps; the file may be damaged",
                        100 * part->gap);
    if (part->faceting > coarse_faceting)
        api_put_warning(b, warnings, NULL, "coarse-facets",
                        "the triangles that stand for the part's faces miss its volume by %.2g%%, and the frequencies "
                        "may be as far off; the file may be damaged",
                        100 * part->faceting);
}

void api_put_part(api_builder *b, cJSON *document, cJSON *warnings, const api_job *job)
{
    const iso_part_info info = iso_part_describe(job->geometry);
    const double size[3] = {info.high[0] - info.low[0], info.high[1] - info.low[1], info.high[2] - info.low[2]};
    cJSON *part = api_put_object(b, document, "part");
    api_put_string(b, part, "format", job->part.format);
    if (job->unit_name) api_put_string(b, part, "unit", job->unit_name);
    api_put_numbers(b, part, "size", size, 3);
    api_put_number(b, part, "faces", (double)info.face_count);
    api_put_number(b, part, "area", info.area);
    api_put_number(b, part, "volume", info.volume);
    api_put_number(b, part, "cavities", (double)info.cavity_count);
    api_put_number(b, part, "triangles", (double)info.triangle_count);
    put_warnings(b, warnings, job, size);
}

void api_put_grid(api_builder *b, cJSON *document, const api_job *job)
{
    const iso_model_info info = iso_model_describe(job->model);
    cJSON *grid = api_put_object(b, document, "grid");
    api_put_number(b, grid, "cell_size", info.cell_size);
    api_put_number(b, grid, "degree", job->model_spec.discretization.degree[0]);
    if (job->model_spec.stage == ISO_CHECKED) return;
    api_put_number(b, grid, "cells", (double)info.elements);
    api_put_number(b, grid, "cut_cells", (double)info.cut_elements);
    api_put_number(b, grid, "split_functions", (double)info.split_functions);
    const iso_grid_report *report = &job->part.grid;
    if (!report->trial_count) return;
    api_put_number(b, grid, "error_estimate", report->error_estimate);
    cJSON *tried = api_put_array(b, grid, "tried");
    for (const iso_grid_trial *t = report->trials; t < report->trials + report->trial_count; t++) {
        cJSON *trial = api_put_object(b, tried, NULL);
        api_put_number(b, trial, "cell_size", t->cell_size);
        api_put_number(b, trial, "dofs", (double)t->dofs);
        api_put_numbers(b, trial, "frequencies", t->frequencies, ISO_GRID_MODES);
    }
}
