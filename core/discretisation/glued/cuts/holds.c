/* The matrices that live on a cut: springs, their ballast, and payloads. Each is an integral of w B_i B_j, which
 * couples only functions that share an element, so that the stencils of K and M have room for it. */
#include "core/discretisation/glued/cuts/surface.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

typedef enum { MEASURE, SPRING, BALLAST } weighting;

/* The upper triangle of the cell's matrix, on the points where a component is acted on. The caller frees it. */
static double *cell_matrix(const iso_surface_cell *cell, weighting by, int component)
{
    const size_t n = iso_volume(cell->functions.size);
    double *matrix = iso_doubles(n * n + n * cell->count);
    if (!matrix) return NULL;
    double *scaled = matrix + n * n;
    for (size_t q = 0; q < cell->count; q++) {
        const iso_surface_point *p = &cell->points[q];
        const double weight = by == SPRING ? p->spring : by == BALLAST ? p->ballast : 1;
        if (by == MEASURE || p->components >> component & 1)
            iso_add(n, sqrt(weight * p->measure), cell->values + q * n, scaled + q * n);
    }
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)n, (int)cell->count, 1, scaled, (int)n, 0, matrix, (int)n);
    for (size_t i = 0; i < n; i++)
        matrix[i * n + i] *= 1 + ISO_CUT_MARGIN;
    return matrix;
}

static iso_status add_to_stencil(const iso_surface_cell *cell, weighting by, int component, double factor,
                                 const iso_block *block, iso_error *err)
{
    double *matrix = cell_matrix(cell, by, component);
    if (!matrix) return iso_no_memory(err, "a condition on a cut");
    const iso_stencil *s = block->stencil;
    const iso_box stored = iso_box_meet(cell->functions, block->box);
    ISO_FOR_BOX (i, stored) {
        const double *row = matrix + iso_box_index(&cell->functions, i) * iso_volume(cell->functions.size);
        ISO_FOR_BOX (j, stored) {
            const int rank = iso_stencil_rank(s, j[0] - i[0], j[1] - i[1], j[2] - i[2]);
            if (rank < 0) continue;
            *iso_stencil_at(s, s->main[component][component] + rank, iso_box_index(&block->box, i)) +=
                (rank ? factor : factor / 2) * row[iso_box_index(&cell->functions, j)];
        }
    }
    free(matrix);
    return ISO_OK;
}

/* Two functions of a cell are one unknown where a patch is glued to itself, and their coupling then counts twice. */
static iso_status add_ballast(const iso_glued *m, const iso_surface_cell *cell, int component, iso_entries *entries,
                              iso_error *err)
{
    const size_t n = iso_volume(cell->functions.size);
    int *unknown = iso_glued_unknowns(m, cell->patch, cell->functions, component, 1);
    double *matrix = unknown ? cell_matrix(cell, BALLAST, component) : NULL;
    for (size_t i = 0; matrix && i < n; i++)
        for (size_t j = i; unknown[i] != ISO_ABSENT && j < n; j++)
            if (unknown[j] != ISO_ABSENT && matrix[i * n + j] != 0)
                iso_entries_add(entries, unknown[i], unknown[j],
                                (j > i && unknown[j] == unknown[i] ? 2 : 1) * matrix[i * n + j]);
    const iso_status status = matrix ? ISO_OK : iso_no_memory(err, "a condition on a cut");
    free(unknown);
    free(matrix);
    return status;
}

static iso_status hold(iso_glued *m, size_t condition, iso_entries *ballast, iso_error *err)
{
    const iso_cut_surface *surface = m->selections[condition].cut;
    const unsigned chosen = iso_condition_components(&m->base, &m->base.conditions[condition]);
    for (const iso_surface_cell *cell = surface->cells; cell < surface->cells + surface->count; cell++) {
        const iso_block *block = iso_patchwise_block(m->stiffness, cell->patch);
        for (int c = 0; block && c < m->base.components; c++) {
            if (!(chosen >> c & 1)) continue;
            iso_status status = add_to_stencil(cell, SPRING, c, 1, block, err);
            if (status == ISO_OK) status = add_ballast(m, cell, c, ballast, err);
            if (status != ISO_OK) return status;
        }
    }
    return ISO_OK;
}

bool iso_glued_holds(const iso_model *model, size_t condition)
{
    return model->conditions[condition].type == ISO_DIRICHLET && iso_condition_names_cut(&model->conditions[condition]);
}

iso_status iso_glued_hold_cuts(iso_glued *m, iso_error *err)
{
    iso_entries ballast = {0};
    iso_status status = ISO_OK;
    for (size_t k = 0; k < m->base.condition_count; k++)
        if (iso_glued_holds(&m->base, k) && (status = hold(m, k, &ballast, err)) != ISO_OK) goto done;
    if (ballast.count || ballast.failed) status = iso_model_set_ballast(&m->base, &ballast, err);
done:
    iso_entries_release(&ballast);
    return status;
}

iso_status iso_glued_load_cut(iso_glued *m, const iso_cut_surface *surface, double density, iso_error *err)
{
    for (const iso_surface_cell *cell = surface->cells; cell < surface->cells + surface->count; cell++) {
        const iso_block *block = iso_patchwise_block(m->mass, cell->patch);
        const iso_status status = block ? add_to_stencil(cell, MEASURE, 0, density, block, err) : ISO_OK;
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

/* Judged by the nearest point of the rule, which is a fraction of an element from any point of the cut. */
unsigned iso_glued_held_on_cut(const iso_glued *m, size_t patch, const double *u)
{
    static const double NEAR = 0.25; /* of an element */
    unsigned held = 0;
    for (size_t k = 0; k < m->base.condition_count; k++) {
        const iso_cut_surface *surface = iso_glued_holds(&m->base, k) ? m->selections[k].cut : NULL;
        for (size_t i = 0; surface && i < surface->count; i++) {
            const iso_surface_cell *cell = &surface->cells[i];
            for (size_t q = 0; cell->patch == (int)patch && q < cell->count; q++) {
                double distance = 0;
                for (int a = 0; a < m->base.dim; a++)
                    distance =
                        fmax(distance, fabs(u[a] - cell->points[q].u[a]) / (cell->box.high[a] - cell->box.low[a]));
                if (distance < NEAR) held |= cell->points[q].components;
                if (distance > 1 + NEAR) break;
            }
        }
    }
    return held;
}
