/* Each thread takes a slab of elements and writes only the rows that start in it. The few elements of the slab before
 * that reach those rows are integrated twice, so no two threads write one entry. */
#include "core/discretisation/glued/assembly/assembly.h"

#include "core/discretisation/glued/assembly/contraction.h"
#include "core/discretisation/glued/assembly/separable.h"

#include <stdlib.h>

typedef struct {
    iso_outcome outcome;
    const iso_assembly *job;
    iso_stencil *const *stencils; /* for each form; NULL if it is not wanted */
    int parts;
    iso_material material;
    iso_contraction contraction;
    iso_box rows;
    double measure;
} worker;

iso_status iso_first_failure(const iso_outcome *outcomes, size_t stride, int count, iso_error *err)
{
    for (int k = 0; k < count; k++) {
        const iso_outcome *outcome = (const iso_outcome *)((const char *)outcomes + k * stride);
        if (outcome->status == ISO_OK) continue;
        *err = outcome->error;
        return outcome->status;
    }
    return ISO_OK;
}

static iso_status add_batch(void *context, iso_batch *batch, iso_error *err)
{
    worker *w = context;
    const iso_status status = iso_material_evaluate(&w->material, batch, err);
    w->measure += iso_batch_measure(batch);
    if (status != ISO_OK) return status;
    for (iso_form form = 0; form < ISO_FORMS; form++) {
        const iso_target_rows target = {w->stencils[form], w->job->box, w->rows};
        for (int near = 0; target.stencil && near < target.stencil->components; near++)
            for (int far = near; far < target.stencil->components; far++)
                (batch->cell ? iso_contract_cut_cell
                             : iso_contract_tile)(&w->contraction, batch, &w->material,
                                                  (iso_coefficient){.form = form, .near = near, .far = far}, &target);
    }
    return status;
}

static iso_status sweep_slab(worker *w, iso_batch *batch, int part, iso_error *err)
{
    const iso_domain *domain = w->job->domain;
    const int last = domain->dim - 1;
    const iso_axis *axis = &domain->axis[last];
    const iso_box slab = iso_domain_slab(domain, w->parts, part);
    const int end = slab.first[last] + slab.size[last];
    iso_box rows = iso_domain_functions(domain, slab), before = slab;
    if (end < axis->elements) rows.size[last] = iso_first_function(axis, end) - rows.first[last];
    w->rows = iso_box_meet(rows, w->job->box);

    while (before.first[last] > 0 &&
           iso_first_function(axis, before.first[last] - 1) + axis->solution.order > rows.first[last])
        before.first[last]--;
    before.size[last] = slab.first[last] - before.first[last];
    const iso_status status = iso_batch_sweep(batch, before, add_batch, w, err);
    w->measure = 0;
    return status == ISO_OK ? iso_batch_sweep(batch, slab, add_batch, w, err) : status;
}

static void work(void *context, int part)
{
    worker *w = (worker *)context + part;
    iso_error *err = &w->outcome.error;
    iso_batch batch = {.kernels = w->job->kernels, .gradients = w->stencils[ISO_STIFFNESS] != NULL};
    iso_status status = iso_material_init(&w->material, w->job->physics, err);
    if (status == ISO_OK) status = iso_batch_attach(&batch, w->job->domain, err);
    if (status == ISO_OK) status = iso_contraction_init(&w->contraction, &batch, err);
    if (status == ISO_OK) status = sweep_slab(w, &batch, part, err);
    w->outcome.status = status;
    iso_contraction_release(&w->contraction);
    iso_batch_release(&batch);
    iso_material_release(&w->material);
}

static iso_status fill_stencils(const iso_assembly *job, iso_stencil *const *stencils, double *measure, iso_error *err)
{
    enum { FEWEST_SHARED_POINTS = 20000 };
    const iso_axis *last = &job->domain->axis[job->domain->dim - 1];
    const int most =
        iso_domain_point_count(job->domain) < FEWEST_SHARED_POINTS ? 1 : last->elements / last->solution.order;
    const int parts = iso_max(iso_min(job->threads, most), 1);
    worker *workers = calloc(parts, sizeof *workers);
    if (!workers) return iso_no_memory(err, "assembly");
    for (int part = 0; part < parts; part++)
        workers[part] = (worker){.job = job, .stencils = stencils, .parts = parts};
    iso_parallel(parts, work, workers);
    *measure = 0;
    for (int part = 0; part < parts; part++)
        *measure += workers[part].measure;
    const iso_status status = iso_first_failure(&workers->outcome, sizeof *workers, parts, err);
    free(workers);
    return status;
}

/* From the functions B_i / w to weights[i] B_i / w. */
static iso_status apply_weights(const iso_assembly *job, iso_stencil *const *stencils, iso_error *err)
{
    double *weights = iso_domain_weights(job->domain, job->box);
    if (!weights) return iso_no_memory(err, "assembly");
    for (iso_form form = 0; form < ISO_FORMS; form++)
        if (stencils[form]) iso_stencil_scale(stencils[form], weights);
    free(weights);
    return ISO_OK;
}

iso_status iso_assemble(const iso_assembly *job, iso_block *mass, iso_block *stiffness, double *measure, iso_error *err)
{
    const iso_domain *domain = job->domain;
    iso_block *blocks[] = {[ISO_MASS] = mass, [ISO_STIFFNESS] = stiffness};
    iso_kronecker *products[ISO_FORMS] = {NULL};
    iso_stencil *stencils[ISO_FORMS] = {NULL};
    iso_status status = ISO_OK;
    if (job->separate && stiffness && !domain->cut && !domain->space->weights)
        status = iso_separate(domain, job->kernels, job->physics, job->box, products, measure, err);

    int reach[ISO_MAX_DIM];
    iso_domain_reach(domain, reach);
    for (int form = 0; form < (stiffness ? ISO_FORMS : ISO_STIFFNESS); form++) {
        blocks[form]->kronecker = products[form];
        if (status != ISO_OK || products[form]) continue;
        blocks[form]->stencil = stencils[form] =
            iso_stencil_create(job->box.size, reach, form == ISO_MASS ? 1 : job->components);
        if (!stencils[form]) status = iso_no_memory(err, "the matrices");
    }
    if (status == ISO_OK && !(mass->guide = iso_parametric_mass(domain, job->box)))
        status = iso_no_memory(err, "the matrices");
    if (status == ISO_OK && (stencils[ISO_MASS] || stencils[ISO_STIFFNESS]))
        status = fill_stencils(job, stencils, measure, err);
    if (status == ISO_OK && domain->space->weights) status = apply_weights(job, stencils, err);
    return status;
}
