/* A model's operators: K and M patch by patch, and what is derived from them. */
#include "core/base/random.h"
#include "core/discretisation/glued/assembly/assembly.h"
#include "core/discretisation/model/model.h"
#include "core/discretisation/model/slivers.h"
#include "core/lumping/lumping.h"

#include <math.h>
#include <stdlib.h>

/* On a smaller patch of several, the short lines of a Kronecker product make it slower than a stencil. */
enum { SMALLEST_SEPARATED = 400 };
/* Of the trace of a scaled mass's inverse. One direction that is only round-off gives about 1e16. */
static const double LARGEST_INVERSE = 1e12;

typedef struct {
    iso_outcome outcome;
    iso_model *model;
    bool separate;
    int parts;
    double measure;
} worker;

/* K has a block for each patch, and M one for each of its components. They share the first one's matrices. */
static iso_status lay_out_blocks(iso_model *m, iso_error *err)
{
    const size_t patches = m->space->geometry->patch_count;
    m->stiffness = iso_operator_create(&m->machine, m->dofs, patches);
    m->mass = iso_operator_create(&m->machine, m->dofs, patches * m->components);
    if (!m->stiffness || !m->mass) return iso_no_memory(err, "the matrices");
    m->stiffness->cut = m->mass->cut = m->space->geometry->trims != NULL;
    for (int p = 0; p < (int)patches; p++) {
        const iso_box box = m->patches[p].box;
        if (!iso_volume(box.size)) continue;
        iso_block *block = &m->stiffness->blocks[m->stiffness->block_count++];
        *block = (iso_block){.patch = p, .box = box, .unknown = iso_model_unknowns(m, p, box, 0, m->components)};
        for (int c = 0; block->unknown && c < m->components; c++) {
            block = &m->mass->blocks[m->mass->block_count++];
            *block = (iso_block){.patch = p,
                                 .component = c,
                                 .box = box,
                                 .borrowed = c > 0,
                                 .unknown = iso_model_unknowns(m, p, box, c, 1)};
        }
        if (!block->unknown) return iso_no_memory(err, "the matrices");
    }
    return ISO_OK;
}

static void assemble_patches(void *context, int part)
{
    worker *w = (worker *)context + part;
    iso_model *m = w->model;
    for (size_t b = part; w->outcome.status == ISO_OK && b < m->stiffness->block_count; b += w->parts) {
        iso_block *stiffness = &m->stiffness->blocks[b], *mass = &m->mass->blocks[b * m->components];
        const bool large = m->stiffness->block_count == 1 || iso_volume(mass->box.size) >= SMALLEST_SEPARATED;
        const iso_assembly job = {&m->domains[mass->patch],
                                  &m->physics,
                                  mass->box,
                                  m->components,
                                  w->separate && large,
                                  m->machine.kernels,
                                  m->machine.threads / w->parts};
        double measure = 0;
        w->outcome.status = iso_assemble(&job, mass, stiffness, &measure, &w->outcome.error);
        w->measure += measure;
        for (int c = 1; c < m->components; c++) {
            mass[c].stencil = mass->stencil;
            mass[c].kronecker = mass->kronecker;
            mass[c].guide = mass->guide;
        }
    }
}

static iso_status add_measure(void *context, iso_batch *batch, iso_error *err)
{
    (void)err;
    *(double *)context += iso_batch_measure(batch);
    return ISO_OK;
}

/* A patch whose functions are all fixed has no matrices, but still counts in the measure. */
static iso_status measure_fixed_patches(iso_model *m, iso_error *err)
{
    iso_batch batch = {.kernels = m->machine.kernels};
    iso_status status = ISO_OK;
    for (size_t p = 0; status == ISO_OK && p < m->space->geometry->patch_count; p++) {
        if (iso_volume(m->patches[p].box.size)) continue;
        status = iso_batch_attach(&batch, &m->domains[p], err);
        if (status == ISO_OK)
            status = iso_batch_sweep(&batch, iso_domain_elements(&m->domains[p]), add_measure, &m->measure, err);
    }
    iso_batch_release(&batch);
    return status;
}

/* Products of two entries must stay within double precision too. */
static iso_status require_scale(const iso_model *m, const iso_operator *a, const char *name, iso_error *err)
{
    double *diagonal = iso_operator_diagonal(a), largest = 0;
    if (!diagonal) return iso_no_memory(err, "the matrices");
    for (size_t i = 0; i < m->dofs; i++)
        largest = isnan(diagonal[i]) ? INFINITY : fmax(largest, diagonal[i]);
    free(diagonal);
    if (largest > 1e-60 && largest < 1e60) return ISO_OK;
    return iso_refuse(err, "/physics",
                      "the largest entry of the %s matrix is %.3g; choose units that bring it between "
                      "1e-60 and 1e60",
                      name, largest);
}

iso_status iso_model_assemble(iso_model *m, bool separate, iso_error *err)
{
    iso_status status = lay_out_blocks(m, err);
    if (status != ISO_OK) return status;
    /* Many patches are dealt out whole; the threads share each of a few. */
    const bool many = m->stiffness->block_count >= 4 * (size_t)m->machine.threads && m->dofs > 2000;
    const int parts = many ? m->machine.threads : 1;
    worker *workers = calloc(parts, sizeof *workers);
    if (!workers) return iso_no_memory(err, "assembly");
    for (int part = 0; part < parts; part++)
        workers[part] = (worker){.model = m, .separate = separate, .parts = parts};
    iso_parallel(parts, assemble_patches, workers);
    for (int part = 0; part < parts; part++)
        m->measure += workers[part].measure;
    status = iso_first_failure(&workers->outcome, sizeof *workers, parts, err);
    free(workers);
    if (status == ISO_OK) status = measure_fixed_patches(m, err);
    if (status == ISO_OK) status = require_scale(m, m->mass, "mass", err);
    if (status == ISO_OK) status = require_scale(m, m->stiffness, "stiffness", err);
    for (size_t b = 0; status == ISO_OK && b < m->stiffness->block_count; b++) {
        const iso_block *stiffness = &m->stiffness->blocks[b], *mass = &m->mass->blocks[b * m->components];
        status = iso_steady_slivers(&m->domains[mass->patch], mass, stiffness, &m->dependent, err);
    }
    if (status == ISO_OK) iso_machine_judge_step(&m->machine, iso_operator_cost(m->stiffness));
    if (status == ISO_OK) status = iso_operator_prepare(m->stiffness, err);
    if (status == ISO_OK) status = iso_operator_prepare(m->mass, err);
    return status;
}

static iso_status fold_patches(const iso_model *m, const iso_operator *from, const int *bands, iso_operator **out,
                               iso_error *err)
{
    iso_operator *to = iso_operator_create(&m->machine, m->dofs, from->block_count);
    iso_status status = to ? ISO_OK : iso_no_memory(err, "the lumped mass");
    for (const iso_block *block = from->blocks; status == ISO_OK && block < from->blocks + from->block_count; block++) {
        const iso_domain *domain = &m->domains[block->patch];
        const iso_box window = m->patches[block->patch].free_box[block->component];
        if (!iso_volume(window.size)) continue;
        const bool weighted = domain->space->weights && !iso_bands_all(bands, m->dim, 1);
        double *weights = weighted ? iso_domain_weights(domain, block->box) : NULL;
        status = weighted && !weights
                     ? iso_no_memory(err, "the lumped mass")
                     : iso_fold_block(block, window, bands, weights, &to->blocks[to->block_count++], err);
        const iso_block *made = &to->blocks[to->block_count - 1];
        if (status == ISO_OK && domain->cut && !made->borrowed) {
            iso_stencil_scale_diagonal(made->stencil, 1 + ISO_CUT_MARGIN);
            if (m->dependent) status = iso_steady_slivers(domain, made, NULL, &(size_t){0}, err);
        }
        to->cut = from->cut;
        free(weights);
    }
    if (status == ISO_OK) status = iso_operator_prepare(to, err);
    if (status != ISO_OK) iso_operator_free(to);
    *out = status == ISO_OK ? to : NULL;
    return status;
}

iso_status iso_model_lump(const iso_model *m, const int *bands, iso_operator **out, iso_error *err)
{
    if (m->space) return fold_patches(m, m->mass, bands, out, err);
    int padded[ISO_MAX_DIM] = {1, 1, 1};
    for (int a = 0; a < iso_max(m->dim, 1); a++)
        padded[a] = bands[a];
    iso_matrix *folded;
    *out = NULL;
    const iso_status status = iso_fold_matrix(m->mass->matrix, m->shape, padded, &folded, err);
    return status == ISO_OK ? iso_operator_from_matrix(&m->machine, folded, out, err) : status;
}

iso_status iso_model_crop_stiffness(const iso_model *m, iso_operator **out, iso_error *err)
{
    return fold_patches(m, m->stiffness, (int[ISO_MAX_DIM]){0}, out, err);
}

const char *iso_model_singular_cause(const iso_model *m)
{
    if (!m->space) return "its entries do not suit this lumping; use row-sum";
    if (m->underintegrated) return "use at least degree + 1 quadrature points";
    return m->mass->cut
               ? "slivers of cut cells make its functions dependent; lower the degree or move the mesh slightly"
               : "the density or the map varies too much within an element; refine the mesh or lower the degree";
}

/* Round-off can let a singular matrix through a factorisation. Its inverse then blows up a random vector. */
iso_status iso_model_require_regular(const iso_model *m, const iso_operator *mass, iso_solver *solver, iso_error *err)
{
    if (!m->underintegrated) return ISO_OK;
    double *b = iso_operator_diagonal(mass), *x = iso_doubles(m->dofs);
    iso_status status = b && x ? ISO_OK : iso_no_memory(err, "a solver");
    uint64_t seed = 1;
    for (size_t i = 0; status == ISO_OK && i < m->dofs; i++)
        b[i] = sqrt(b[i]) * (2 * iso_random(&seed) - 1);
    if (status == ISO_OK && !(solver->solve(solver, b, x) && fabs(iso_dot(m->dofs, b, x)) < LARGEST_INVERSE))
        status = iso_indefinite(err);
    free(b);
    free(x);
    return status;
}

iso_status iso_model_project(iso_model *m, const double *b, double *x, iso_error *err)
{
    iso_status status = m->free_mass ? ISO_OK : iso_model_lump(m, (int[ISO_MAX_DIM]){0}, &m->free_mass, err);
    if (status == ISO_OK && !m->projector) status = iso_solver_create(m->free_mass, 2, &m->projector, err);
    if (status == ISO_OK) status = iso_model_require_regular(m, m->free_mass, m->projector, err);
    if (status == ISO_ENUMERIC)
        return iso_refuse(err, "", "the consistent mass is singular, so initial data cannot be projected: %s",
                          iso_model_singular_cause(m));
    if (status == ISO_OK && !m->projector->solve(m->projector, b, x))
        return iso_fail(err, ISO_ENUMERIC, "", "the projection with the consistent mass does not converge");
    return status;
}
