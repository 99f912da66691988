#include "core/discretisation/immersed/immersed.h"

#include "core/discretisation/features/coefficients.h"
#include "core/discretisation/immersed/charts.h"
#include "core/discretisation/skin/skin.h"
#include "core/geometry/patches/geometry.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Bytes, measured on parts with 30,000 to a million unknowns. An unknown's are mostly the vectors of the eigensolver.
 */
enum { BYTES_PER_UNKNOWN = 1200, BYTES_PER_FRAGMENT = 300, BYTES_PER_PIECE = 300, BYTES_PER_PLACE = 12 };
static const char CELL_SIZE[] = "/discretization/cell_size";

/* The fewest cells that cover the part overhang it equally on both sides. So a symmetric part keeps its symmetry, and
 * its outer faces leave at least half a cell. */
static void centre_grid(iso_grid *grid, const iso_bounds *box)
{
    for (int a = 0; a < 3; a++) {
        const double across = (box->high[a] - box->low[a]) / grid->size, spare = ceil(across - ISO_SLIVER) - across;
        grid->origin[a] = box->low[a] - (spare > ISO_SLIVER ? grid->size * spare / 2 : 0);
    }
}

static iso_status read_grid(iso_immersed *m, const iso_discretization *wanted, iso_error *err)
{
    m->degree = wanted->degree[0] ? wanted->degree[0] : 2;
    for (int a = 0; a < 3; a++)
        if (m->degree < 2 || m->degree > 3 || (wanted->degree[a] && wanted->degree[a] != m->degree))
            return iso_refuse(err, "/discretization/degree", "a part takes degree 2 or 3, the same in all directions");
    m->grid.size = wanted->cell_size;
    const double size = m->base.size;
    if (!(m->grid.size > 0 && isfinite(m->grid.size)))
        return iso_refuse(err, CELL_SIZE, "the cell size is %g; it must be positive", m->grid.size);
    if (m->grid.size > 2 * size)
        return iso_refuse(err, CELL_SIZE,
                          "a cell of %.4g m is larger than the whole part, which is %.4g m across; the cell size is in "
                          "metres, unless it is written with its unit",
                          m->grid.size, size);
    centre_grid(&m->grid, &m->solid->bounds);
    return ISO_OK;
}

typedef struct {
    double cells, cut_cells, fragments, functions, across;
} census;

/* On average, a surface meets as many cells as the sum of its three shadows covers, and a line as many as the sum of
 * its three projections. The functions are the cells of the solid after it has grown by their support. */
static census expect(const iso_solid *solid, double h, int degree)
{
    double shadows = 0, edges = 0, extent = 0, across = 0;
    for (size_t t = 0; t < solid->triangle_count; t++) {
        double normal[3];
        iso_solid_normal(solid, t, normal);
        for (int a = 0; a < 3; a++) {
            const int *v = solid->triangles[t];
            const double x = solid->vertices[v[0]][a], y = solid->vertices[v[1]][a], z = solid->vertices[v[2]][a];
            shadows += fabs(normal[a]) / (2 * h * h);
            edges += (fabs(x - y) + fabs(y - z) + fabs(z - x)) / (2 * h);
        }
    }
    for (int a = 0; a < 3; a++) {
        extent += (solid->bounds.high[a] - solid->bounds.low[a]) / h;
        across = fmax(across, (solid->bounds.high[a] - solid->bounds.low[a]) / h);
    }
    const double volume = solid->volume / (h * h * h), along = degree + 1, cells = volume + shadows / 2 + extent + 1;
    return (census){cells, fmin(shadows, cells), shadows + edges + (double)solid->triangle_count,
                    volume + along * shadows / 2 + along * along * (extent + along), across};
}

static iso_status estimate(iso_immersed *m, iso_error *err)
{
    iso_model *base = &m->base;
    const census c = expect(m->solid, m->grid.size, m->degree);
    const double unknowns = c.functions * base->components, places = c.cells * pow(m->degree + 1, 3);
    const double weighed_cells = m->degree == 2 ? c.cut_cells : c.cells; /* once for K and once for M */
    base->memory = unknowns * BYTES_PER_UNKNOWN + c.fragments * BYTES_PER_FRAGMENT + c.cells * BYTES_PER_PIECE +
                   places * BYTES_PER_PLACE +
                   (c.cut_cells + 2 * weighed_cells) * pow(2 * m->degree + 1, 3) * sizeof(double);
    if (base->memory > base->machine.memory)
        return iso_refuse(err, CELL_SIZE,
                          "cells of %.4g m give about %.3g unknowns, which would need about %.3g GB of memory, and "
                          "%.3g GB is available; use larger cells",
                          m->grid.size, unknowns, base->memory / 1e9, base->machine.memory / 1e9);
    if (places > INT_MAX / 2 || c.across + 2 > ISO_MAX_CELLS_ACROSS)
        return iso_refuse(err, CELL_SIZE,
                          "cells of %.4g m give about %.3g of them, which is too many; use larger cells", m->grid.size,
                          c.cells);
    base->dofs = (size_t)c.functions * base->components;
    m->cell_count = (size_t)c.cells;
    m->cut_cell_count = (size_t)c.cut_cells;
    /* The solvers ask for their share when they take it. */
    base->machine.memory -= base->memory - unknowns * BYTES_PER_UNKNOWN / 2;
    /* A thread should have some tens of microseconds of each product to do. */
    base->machine.threads = (int)fmin(base->machine.threads, 2 + c.cells / 500);
    return ISO_OK;
}

static iso_status number(iso_immersed *m, iso_error *err)
{
    iso_model *base = &m->base;
    const iso_status status = iso_grid_basis_create(m->solid, &m->grid, m->degree, &m->basis, err);
    if (status != ISO_OK) return status == ISO_EINPUT ? iso_within(err, status, "/geometry") : status;
    m->cell_count = m->basis.pieces.cell_count;
    m->cut_cell_count = m->basis.pieces.cut_cell_count;
    base->measure = m->basis.pieces.volume;
    base->functions = m->basis.count;
    base->dofs = base->functions * base->components;
    if (!(base->unknown = malloc(base->dofs * sizeof *base->unknown))) return iso_no_memory(err, "the unknowns");
    for (size_t u = 0; u < base->dofs; u++)
        base->unknown[u % base->components * base->functions + u / base->components] = (int)u;
    return iso_immersed_find_surfaces(m, err);
}

static iso_status build(iso_immersed *m, const iso_geometry *geometry, const iso_model_spec *spec, iso_error *err)
{
    const double start = iso_now();
    iso_model *base = &m->base;
    m->solid = geometry->solid;
    base->dim = base->space_dim = 3;
    base->size = iso_bounds_diagonal(&m->solid->bounds);
    base->cut = base->many_slivers = base->lumps_upward = true;
    base->singular_cause = "slivers of cut cells make its functions dependent; change the cell size slightly";
    base->stage = ISO_CHECKED;
    base->condition_count = spec->condition_count;
    base->conditions = spec->conditions;
    iso_status status = iso_machine_init(&base->machine, &spec->resources, err);
    if (status == ISO_OK) status = iso_model_keep_physics(base, &spec->physics, err);
    if (status == ISO_OK) status = read_grid(m, &spec->discretization, err);
    if (status == ISO_OK) status = estimate(m, err);
    if (status == ISO_OK) status = iso_model_inherit_warnings(base, &geometry->warnings, err);
    if (status == ISO_OK) status = iso_immersed_read_conditions(m, err);
    if (status != ISO_OK || spec->stage == ISO_CHECKED) return status;

    base->stage = ISO_NUMBERED;
    status = number(m, err);
    if (status != ISO_OK || spec->stage == ISO_NUMBERED) return status;

    base->stage = ISO_ASSEMBLED;
    status = iso_immersed_assemble(m, true, err);
    const iso_atlas body = iso_piece_atlas(&m->basis.pieces);
    if (status == ISO_OK)
        status = iso_review_coefficients(
            base, &body, "A part's coefficients are constant in each cell, so give a smaller `cell_size`", err);
    base->assembly_seconds = iso_now() - start;
    return status;
}

static void release(iso_model *model)
{
    iso_immersed *m = (iso_immersed *)model;
    iso_immersed_release_surfaces(m);
    iso_grid_basis_release(&m->basis);
    free(m->acting);
    free(m->substances);
    free(m->lumped);
}

static void describe(const iso_model *model, iso_model_info *info)
{
    const iso_immersed *m = (const iso_immersed *)model;
    info->storage = "cells";
    info->elements = m->cell_count;
    info->cut_elements = m->cut_cell_count;
    info->cell_size = m->grid.size;
    info->split_functions = m->basis.split_count;
}

static int widest_band(const iso_model *model, int direction)
{
    (void)model;
    (void)direction;
    return 0;
}

static bool holds(const iso_model *model, size_t condition)
{
    return model->conditions[condition].type == ISO_DIRICHLET;
}

static void basis_on_triangle(const iso_model *model, size_t triangle, const double x[3], iso_probe *out)
{
    const iso_immersed *m = (const iso_immersed *)model;
    const int piece = iso_piece_at(&m->basis.pieces, x, (int)triangle);
    if (piece >= 0) iso_immersed_evaluate(m, piece, x, out);
}

static iso_status draw(const iso_model *model, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err)
{
    const iso_immersed *m = (const iso_immersed *)model;
    if (model->stage == ISO_CHECKED) return iso_refuse(err, "", "the model is only checked, and cannot be drawn");
    return iso_skin_create(model, m->solid, m->grid.size, basis_on_triangle, spec, out, err);
}

static const iso_model_kind IMMERSED = {.describe = describe,
                                        .sketch = iso_immersed_sketch,
                                        .release = release,
                                        .lump = iso_immersed_lump,
                                        .widest_band = widest_band,
                                        .locate = iso_immersed_locate,
                                        .integral = iso_immersed_integral,
                                        .gauge = iso_immersed_gauge,
                                        .draw = draw,
                                        .nearest = iso_immersed_nearest,
                                        .sites = iso_immersed_sites,
                                        .holds = holds,
                                        .preconditioner = iso_immersed_preconditioner,
                                        .transfer = iso_immersed_transfer};

const iso_immersed *iso_immersed_of(const iso_model *model)
{
    return model->kind == &IMMERSED ? (const iso_immersed *)model : NULL;
}

iso_status iso_immersed_create(const iso_geometry *geometry, const iso_model_spec *spec, iso_model **out,
                               iso_error *err)
{
    iso_immersed *m = iso_model_allocate(&IMMERSED, sizeof *m);
    const iso_status status = m ? build(m, geometry, spec, err) : iso_no_memory(err, "a model");
    return iso_model_hand_over((iso_model *)m, status, out);
}

static iso_status build_coarser(iso_immersed *m, const iso_immersed *fine, iso_error *err)
{
    iso_model *base = &m->base;
    const size_t acting = fine->base.condition_count * fine->solid->face_count + 1;
    m->solid = fine->solid;
    m->degree = fine->degree;
    m->grid = fine->grid;
    m->grid.size *= 2;
    base->machine = fine->base.machine;
    base->dim = base->space_dim = 3;
    base->condition_count = fine->base.condition_count;
    base->conditions = fine->base.conditions;
    if (!(m->acting = malloc(acting))) return iso_no_memory(err, "a coarser grid");
    memcpy(m->acting, fine->acting, acting);
    iso_status status = iso_model_keep_physics(base, &fine->base.physics, err);
    if (status == ISO_OK) status = number(m, err);
    return status == ISO_OK ? iso_immersed_assemble(m, false, err) : status;
}

iso_status iso_immersed_coarsen(const iso_immersed *fine, iso_immersed **out, iso_error *err)
{
    iso_immersed *m = iso_model_allocate(&IMMERSED, sizeof *m);
    const iso_status status = m ? build_coarser(m, fine, err) : iso_no_memory(err, "a coarser grid");
    if (status != ISO_OK) iso_model_free((iso_model *)m);
    *out = status == ISO_OK ? m : NULL;
    return status;
}
