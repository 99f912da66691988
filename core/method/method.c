#include "core/method/method.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool iso_has_warning(const iso_warnings *list, const char *code)
{
    for (size_t k = 0; k < list->count; k++)
        if (!strcmp(list->items[k].code, code)) return true;
    return false;
}

double iso_steps(const iso_horizon *horizon, double lambda_max)
{
    const double step = (horizon->safety > 0 ? horizon->safety : 0.85) * (2 / sqrt(lambda_max));
    if (!(horizon->end_time > 0)) return 1 / step;
    return fmax(ceil(horizon->time_step > 0 ? horizon->end_time / horizon->time_step - 1e-9 : horizon->end_time / step),
                1);
}

/* A mass that cannot be factorised is the job's to change. */
static iso_status blame_mass(const iso_method *m, iso_status status, iso_error *err)
{
    if (status != ISO_ENUMERIC) return status == ISO_EINPUT ? iso_within(err, status, "/mass") : status;
    return iso_refuse(err, "/mass", "the %s mass is not positive definite in double precision: %s", m->info.mass,
                      m->model->singular_cause);
}

/* Sums of absolute values keep the lumped mass above M, and so the step stable, at the price of its total. */
static iso_status warn_of_added_mass(iso_method *m, iso_error *err)
{
    static const double noticeable = 1e-3;
    const double excess = m->model->row_sum_excess;
    if (excess < noticeable || m->family.corrections || !iso_bands_all(m->family.bands, iso_max(m->model->dim, 1), 1))
        return ISO_OK;
    return iso_warn(&m->warnings, err, "mass-added",
                    "the mass matrix has negative entries, and row-sum adds up their sizes: the total mass grows by "
                    "%.3g%%, so low frequencies fall by about %.2g%% and loads accelerate the body too little; use a "
                    "corrected or the consistent mass, or give the other code's own lumped mass as one column",
                    100 * excess, 100 * (1 - 1 / sqrt(1 + excess)));
}

iso_status iso_method_begin(iso_model *model, const iso_method_spec *spec, const iso_mass *mass, iso_method **out,
                            iso_error *err)
{
    const double start = iso_now();
    iso_method *m = *out = calloc(1, sizeof *m);
    if (!m) return iso_no_memory(err, "a method");
    m->model = model;
    m->spec = *spec;
    m->deflation.outliers = (iso_modes){.machine = &model->machine, .n = model->dofs};
    m->family = *mass;
    memcpy(m->info.bands, mass->bands, sizeof mass->bands);
    iso_mass_name(mass, model->dim, m->info.mass);
    iso_status status = iso_mass_make(model, mass, &m->mass, &m->stiffness, err);
    if (status == ISO_OK) status = iso_pencil_init(&m->pencil, m->stiffness, m->mass, model->dim, err);
    iso_method_equip_pencil(m);
    if (status == ISO_OK) status = warn_of_added_mass(m, err);
    m->info.lumping_seconds = iso_now() - start;
    if (status == ISO_OK) return ISO_OK;
    status = blame_mass(m, status, err);
    iso_method_free(m);
    *out = NULL;
    return status;
}

double iso_method_solves(const iso_method *m)
{
    return 200 + (m->spec.horizon.end_time > 0 ? iso_steps(&m->spec.horizon, 8 * m->pencil.typical) : 0);
}

static iso_status factorise(iso_method *m, iso_error *err)
{
    const double start = iso_now();
    iso_status status = iso_pencil_factorise(&m->pencil, iso_method_solves(m), err);
    if (status == ISO_OK) status = iso_model_require_regular(m->model, m->mass, m->pencil.solver, err);
    m->info.factor_seconds += iso_now() - start;
    return status == ISO_OK ? ISO_OK : blame_mass(m, status, err);
}

iso_status iso_method_estimate(iso_method *m, double tolerance, iso_error *err)
{
    iso_status status = factorise(m, err);
    const double start = iso_now();
    if (status == ISO_OK) status = iso_eigen_bound(&m->pencil, tolerance, &m->info.lambda_max, err);
    m->info.eigen_seconds += iso_now() - start;
    if (status == ISO_OK && !(m->info.lambda_max > 1e-12 * m->pencil.typical))
        return iso_refuse(err, "", "every mode of this model is rigid, so it has no critical time step");
    return status;
}

/* The paper counts an iteration of the eigensolver as one time step. */
static iso_status report_deflation(iso_method *m, iso_error *err)
{
    const iso_deflation_run *run = &m->deflation;
    iso_method_info *info = &m->info;
    info->outlier_count = run->outliers.count;
    if (!(m->outliers = iso_doubles(info->outlier_count))) return iso_no_memory(err, "a deflation");
    for (size_t k = 0; k < info->outlier_count; k++)
        m->outliers[k] = run->outliers.values[info->outlier_count - 1 - k];
    info->undeflated_lambda_max = info->outlier_count ? run->outliers.values[0] : info->lambda_max;
    info->lambda_max = run->lambda_max;
    info->rank = run->spec.rank;
    info->cutoff = run->cutoff;
    info->step_gain = fmax(sqrt(info->undeflated_lambda_max / info->lambda_max), 1);

    const iso_horizon unit = {.safety = m->spec.horizon.safety}, whole = {m->spec.horizon.end_time, unit.safety, 0};
    const double saved = iso_steps(&unit, info->undeflated_lambda_max) - iso_steps(&unit, info->lambda_max);
    if (saved > 0) info->break_even_time = (double)run->iterations / saved;
    if (whole.end_time > 0)
        info->iteration_ratio = (iso_steps(&whole, info->lambda_max) + (double)run->iterations) /
                                iso_steps(&whole, info->undeflated_lambda_max);
    return ISO_OK;
}

iso_status iso_method_bound(iso_method *m, iso_error *err)
{
    const iso_deflation *spec = &m->spec.deflation;
    m->deflation.spec = *spec;
    m->deflation.bound_tolerance = m->spec.tolerance;
    m->info.iteration_ratio = m->info.break_even_time = NAN;
    m->info.step_gain = 1;
    /* A global deflation of known rank finds the undeflated lambda_max on its way. */
    const iso_status status = spec->rank > 0 && spec->scope == ISO_SCOPE_GLOBAL
                                  ? factorise(m, err)
                                  : iso_method_estimate(m, m->spec.tolerance, err);
    m->info.undeflated_lambda_max = m->info.cutoff = m->info.lambda_max;
    return status;
}

iso_status iso_method_deflate(iso_method *m, iso_error *err)
{
    iso_deflation_run *run = &m->deflation;
    if (run->spec.rank == 0) {
        iso_modes_release(&run->outliers);
        return ISO_OK;
    }
    m->known.count = 0;
    const iso_status status = run->spec.scope == ISO_SCOPE_GLOBAL ? iso_deflate_globally(&m->pencil, run, err)
                              : run->spec.scope == ISO_SCOPE_PATCH
                                  ? iso_deflate_by_patch(m->model, &m->pencil, run, err)
                                  : iso_deflate_by_direction(m->model, &m->pencil, run, err);
    return status == ISO_OK ? report_deflation(m, err) : iso_within(err, status, "/deflation");
}

iso_method_info iso_method_describe(const iso_method *m)
{
    iso_method_info info = m->info;
    info.solver = m->pencil.solver ? m->pencil.solver->name : NULL;
    info.critical_time_step = 2 / sqrt(info.lambda_max);
    info.target = m->spec.deflation.target;
    info.iterations = m->deflation.iterations;
    info.outliers = m->outliers;
    info.candidates = m->candidates;
    info.reason = m->reason;
    info.warning_count = m->warnings.count;
    info.warnings = m->warnings.items;
    return info;
}

void iso_method_free(iso_method *m)
{
    if (!m) return;
    iso_pencil_release(&m->pencil);
    iso_modes_release(&m->deflation.outliers);
    iso_modes_release(&m->known.modes);
    iso_operator_free(m->mass);
    free(m->outliers);
    free(m->warnings.items);
    free(m);
}
