/* A model's operators: K and M patch by patch, and what is derived from them. */
#include "core/base/bands.h"
#include "core/discretisation/glued/assembly/assembly.h"
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/glued/slivers.h"

#include <math.h>
#include <stdlib.h>

/* On a smaller patch of several, the short lines of a Kronecker product make it slower than a stencil. */
enum { SMALLEST_SEPARATED = 400 };

typedef struct {
    iso_outcome outcome;
    iso_glued *model;
    bool separate;
    int parts;
    double measure;
} worker;

/* K has a block for each patch, and M one for each of its components. They share the first one's matrices. */
static iso_status lay_out_blocks(iso_glued *m, iso_error *err)
{
    const size_t patches = m->space->geometry->patch_count;
    m->stiffness = iso_patchwise_create(&m->base.machine, m->base.dofs, patches);
    m->mass = iso_patchwise_create(&m->base.machine, m->base.dofs, patches * m->base.components);
    m->base.stiffness = (iso_operator *)m->stiffness;
    m->base.mass = (iso_operator *)m->mass;
    if (!m->stiffness || !m->mass) return iso_no_memory(err, "the matrices");
    m->stiffness->cut = m->mass->cut = m->base.cut;
    m->stiffness->base.margin = m->base.cut ? ISO_CUT_MARGIN : 0;
    m->stiffness->base.bends = m->base.components > 1;
    for (int p = 0; p < (int)patches; p++) {
        const iso_box box = m->patches[p].box;
        if (!iso_volume(box.size)) continue;
        iso_block *block = &m->stiffness->blocks[m->stiffness->block_count++];
        *block = (iso_block){.patch = p, .box = box, .unknown = iso_glued_unknowns(m, p, box, 0, m->base.components)};
        for (int c = 0; block->unknown && c < m->base.components; c++) {
            block = &m->mass->blocks[m->mass->block_count++];
            *block = (iso_block){.patch = p,
                                 .component = c,
                                 .box = box,
                                 .borrowed = c > 0,
                                 .unknown = iso_glued_unknowns(m, p, box, c, 1)};
        }
        if (!block->unknown) return iso_no_memory(err, "the matrices");
    }
    return ISO_OK;
}

static void assemble_patches(void *context, int part)
{
    worker *w = (worker *)context + part;
    iso_glued *m = w->model;
    for (size_t b = part; b < m->stiffness->block_count; b += w->parts) {
        iso_block *stiffness = &m->stiffness->blocks[b], *mass = &m->mass->blocks[b * m->base.components];
        const bool large = m->stiffness->block_count == 1 || iso_volume(mass->box.size) >= SMALLEST_SEPARATED;
        const iso_assembly job = {&m->domains[mass->patch],
                                  &m->base.physics,
                                  mass->box,
                                  m->base.components,
                                  w->separate && large,
                                  m->base.machine.kernels,
                                  m->base.machine.threads / w->parts};
        double measure = 0;
        w->outcome.status = iso_assemble(&job, mass, stiffness, &measure, &w->outcome.error);
        if (w->outcome.status != ISO_OK) return;
        w->measure += measure;
        for (int c = 1; c < m->base.components; c++) {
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
static iso_status measure_fixed_patches(iso_glued *m, iso_error *err)
{
    iso_batch batch = {.kernels = m->base.machine.kernels};
    iso_status status = ISO_OK;
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        if (iso_volume(m->patches[p].box.size)) continue;
        status = iso_batch_attach(&batch, &m->domains[p], err);
        if (status == ISO_OK)
            status = iso_batch_sweep(&batch, iso_domain_elements(&m->domains[p]), add_measure, &m->base.measure, err);
        if (status != ISO_OK) break;
    }
    iso_batch_release(&batch);
    return status;
}

/* Products of two entries must stay within double precision too. */
static iso_status require_scale(const iso_glued *m, const iso_operator *a, const char *name, iso_error *err)
{
    double *diagonal = iso_operator_diagonal(a), largest = 0;
    if (!diagonal) return iso_no_memory(err, "the matrices");
    for (size_t i = 0; i < m->base.dofs; i++)
        largest = isnan(diagonal[i]) ? INFINITY : fmax(largest, diagonal[i]);
    free(diagonal);
    if (largest > 1e-60 && largest < 1e60) return ISO_OK;
    return iso_refuse(err, "/physics",
                      "the largest entry of the %s matrix is %.3g; choose units that bring it between "
                      "1e-60 and 1e60",
                      name, largest);
}

static iso_status steady_slivers(iso_glued *m, iso_error *err)
{
    for (size_t b = 0; b < m->stiffness->block_count; b++) {
        const iso_block *stiffness = &m->stiffness->blocks[b], *mass = &m->mass->blocks[b * m->base.components];
        const iso_status status =
            iso_steady_slivers(&m->domains[mass->patch], mass, stiffness, &m->base.dependent, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

iso_status iso_glued_assemble(iso_glued *m, bool separate, iso_error *err)
{
    iso_status status = lay_out_blocks(m, err);
    if (status != ISO_OK) return status;
    /* Many patches are dealt out whole; the threads share each of a few. */
    const bool many = m->stiffness->block_count >= 4 * (size_t)m->base.machine.threads && m->base.dofs > 2000;
    const int parts = many ? m->base.machine.threads : 1;
    worker *workers = calloc(parts, sizeof *workers);
    if (!workers) return iso_no_memory(err, "assembly");
    for (int part = 0; part < parts; part++)
        workers[part] = (worker){.model = m, .separate = separate, .parts = parts};
    iso_parallel(parts, assemble_patches, workers);
    for (int part = 0; part < parts; part++)
        m->base.measure += workers[part].measure;
    status = iso_first_failure(&workers->outcome, sizeof *workers, parts, err);
    free(workers);
    if (status == ISO_OK) status = measure_fixed_patches(m, err);
    if (status == ISO_OK) status = iso_glued_add_payloads(m, err);
    if (status == ISO_OK) status = require_scale(m, m->base.mass, "mass", err);
    if (status == ISO_OK) status = require_scale(m, m->base.stiffness, "stiffness", err);
    if (status == ISO_OK) status = steady_slivers(m, err);
    if (status == ISO_OK) status = iso_glued_hold_cuts(m, err);
    if (status == ISO_OK) iso_machine_judge_step(&m->base.machine, iso_operator_cost(m->base.stiffness));
    if (status == ISO_OK) status = iso_patchwise_prepare(m->stiffness, err);
    if (status == ISO_OK) status = iso_patchwise_prepare(m->mass, err);
    return status;
}

static iso_status fold_block(const iso_glued *m, const iso_block *block, const int *bands, iso_patchwise *to,
                             iso_error *err)
{
    const iso_domain *domain = &m->domains[block->patch];
    const iso_box window = m->patches[block->patch].free_box[block->component];
    if (!iso_volume(window.size)) return ISO_OK;
    const bool weighted = domain->space->weights && !iso_bands_all(bands, m->base.dim, 1);
    double *weights = weighted ? iso_domain_weights(domain, block->box) : NULL;
    if (weighted && !weights) return iso_no_memory(err, "the lumped mass");
    iso_block *made = &to->blocks[to->block_count++];
    iso_status status = iso_fold_block(block, window, bands, weights, made, err);
    if (status == ISO_OK && domain->cut && !made->borrowed) {
        iso_stencil_scale_diagonal(made->stencil, 1 + ISO_CUT_MARGIN);
        if (m->base.dependent) status = iso_steady_slivers(domain, made, NULL, &(size_t){0}, err);
    }
    free(weights);
    return status;
}

iso_status iso_glued_fold(const iso_glued *m, const iso_patchwise *from, const int *bands, iso_operator **out,
                          iso_error *err)
{
    iso_patchwise *to = iso_patchwise_create(&m->base.machine, m->base.dofs, from->block_count);
    iso_status status = to ? ISO_OK : iso_no_memory(err, "the lumped mass");
    if (status != ISO_OK) goto done;
    to->cut = from->cut;
    for (const iso_block *block = from->blocks; block < from->blocks + from->block_count; block++)
        if ((status = fold_block(m, block, bands, to, err)) != ISO_OK) goto done;
done:
    return iso_patchwise_hand_over(to, status, out, err);
}
