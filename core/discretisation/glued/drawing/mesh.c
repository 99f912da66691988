#include "core/discretisation/glued/drawing/mesh.h"

#include "core/discretisation/glued/drawing/cover.h"
#include "core/discretisation/glued/space/evaluate.h"

#include <math.h>
#include <stdlib.h>

enum { DEFAULT_POINTS = 200000, MOST_POINTS = 100000000, MOST_ATTEMPTS = 4 };

static iso_status add_patch(iso_patch_mesh *mesh, size_t patch, bool skin, double detail, iso_error *err)
{
    const iso_geometry *geometry = mesh->space->geometry;
    iso_mesher mesher = {.mesh = mesh, .patch = (int)patch, .first_point = mesh->base.point_count};
    if (geometry->dim < 3) mesher.facets = &mesh->base.borders;
    *(skin ? &mesher.facets : &mesher.bodies) = &mesh->base.cells;
    iso_lattice lattice;
    mesher.failed = !iso_lattice_init(&lattice, mesh->space, patch, detail);
    iso_status status = iso_region_init(&mesher.region, geometry, patch, err);
    if (status == ISO_OK && !mesher.failed)
        (mesher.region.has_loops ? iso_cover_outline : iso_cover_lattice)(&mesher, &lattice);
    if (status == ISO_OK)
        status = mesher.failed ? iso_no_memory(err, "a mesh") : iso_region_status(&mesher.region, err);
    if (status == ISO_EINPUT) iso_error_prefix(err, "/geometry");
    iso_region_release(&mesher.region);
    iso_lattice_release(&lattice);
    free(mesher.slots);
    return status;
}

/* The points that trimming adds are not known beforehand, so a mesh that is too large is made again, coarser. */
static iso_status fill(iso_patch_mesh *mesh, bool skin, double budget, iso_error *err)
{
    double detail = iso_lattice_detail(mesh->space, skin, budget);
    for (int attempt = 1;; attempt++) {
        mesh->base.point_count = mesh->base.cells.count = mesh->base.borders.count = 0;
        for (size_t patch = 0; patch < mesh->space->geometry->patch_count; patch++) {
            const iso_status status = add_patch(mesh, patch, skin, detail, err);
            if (status != ISO_OK) return status;
        }
        if (mesh->base.point_count <= budget || !mesh->space->geometry->trims || attempt == MOST_ATTEMPTS)
            return ISO_OK;
        detail *= pow(0.8, attempt) * pow(budget / mesh->base.point_count, 1.0 / (mesh->base.cells.corners - 1));
    }
}

static void sample_node(const iso_patch_mesh *mesh, const iso_mesh_node *node, const double *field, double *values)
{
    const iso_patch_space *patch = &mesh->space->patches[node->patch];
    const iso_basis *basis = patch->basis;
    double splines[3][ISO_MAX_ORDER];
    size_t first[3];
    for (int a = 0; a < 3; a++) {
        const int span = iso_basis_span(&basis[a], node->u[a]);
        iso_basis_evaluate(&basis[a], span, node->u[a], splines[a], NULL);
        first[a] = span - basis[a].degree;
    }
    for (int c = 0; c < mesh->base.components; c++) {
        const double *coefficients = field + c * mesh->space->function_count;
        double sum = 0;
        for (int k = 0; k <= basis[2].degree; k++)
            for (int j = 0; j <= basis[1].degree; j++) {
                const size_t row = first[0] + basis[0].count * (first[1] + j + basis[1].count * (first[2] + k));
                double line = 0;
                for (int i = 0; i <= basis[0].degree; i++)
                    line += splines[0][i] * (patch->weights ? patch->weights[row + i] : 1) *
                            coefficients[patch->function[row + i]];
                sum += line * splines[1][j] * splines[2][k];
            }
        values[c] = patch->weights ? sum / node->weight : sum;
    }
}

static void sample(const iso_mesh *self, const double *field, double *values)
{
    const iso_patch_mesh *mesh = (const iso_patch_mesh *)self;
    for (size_t i = 0; i < self->point_count; i++)
        sample_node(mesh, &mesh->nodes[i], field, values + i * self->components);
}

static void probe(const iso_mesh *self, size_t point, iso_probe *out)
{
    const iso_patch_mesh *mesh = (const iso_patch_mesh *)self;
    iso_space_evaluate(mesh->space, mesh->nodes[point].patch, mesh->nodes[point].u, out);
}

static void release(iso_mesh *self)
{
    free(((iso_patch_mesh *)self)->nodes);
}

static const iso_mesh_kind PATCH_MESH = {sample, probe, release};

iso_status iso_mesh_of_space(const iso_space *space, int components, const iso_mesh_spec *spec, iso_mesh **out,
                             iso_error *err)
{
    const int dim = space->geometry->dim;
    const bool skin = spec && spec->skin && dim == 3;
    const int corners = skin ? 3 : dim + 1;
    iso_patch_mesh *mesh = malloc(sizeof *mesh);
    *out = NULL;
    if (!mesh) return iso_no_memory(err, "a mesh");
    *mesh = (iso_patch_mesh){
        .base = {&PATCH_MESH, components, .cells.corners = corners, .borders.corners = corners - 1}, .space = space};
    const double budget = spec && spec->max_points ? fmin((double)spec->max_points, MOST_POINTS) : DEFAULT_POINTS;
    const iso_status status = fill(mesh, skin, budget, err);
    if (status == ISO_OK)
        *out = &mesh->base;
    else
        iso_mesh_free(&mesh->base);
    return status;
}
