/* Builds a method, and has the planner choose what its specification leaves open. */
#include "core/planner/planner.h"

#include <math.h>
#include <stdio.h>

iso_status iso_plan_deflation(iso_method *m, iso_error *err)
{
    if (m->bounded) return ISO_OK;
    iso_status status = iso_method_bound(m, err);
    const double start = iso_now();
    if (status == ISO_OK && m->deflation.spec.rank == ISO_AUTO_RANK) status = iso_choose_rank(m, err);
    if (status == ISO_OK) status = iso_method_deflate(m, err);
    m->info.eigen_seconds += iso_now() - start;
    m->bounded = status == ISO_OK;
    return status;
}

/* A diagonal mass is definite however the functions overlap. */
static iso_status warn_of_slivers(iso_method *m, iso_error *err)
{
    if (!m->model->dependent || iso_bands_all(m->info.bands, m->model->dim, 1)) return ISO_OK;
    return iso_warn(
        &m->warnings, err, "dependent-functions",
        "%zu functions on slivers of cut cells are dependent in double precision, so their diagonal entries "
        "were raised by a billionth. The step is stable for that pencil, but the outliers of the slivers "
        "depend on the amount.",
        m->model->dependent);
}

static iso_method_spec with_defaults(iso_method_spec spec)
{
    iso_deflation *d = &spec.deflation;
    if (spec.accuracy == 0) spec.accuracy = ISO_USUAL_MASS_ACCURACY;
    if (spec.tolerance == 0) spec.tolerance = 1e-6;
    if (d->tolerance == 0) d->tolerance = 1e-3;
    if (d->target == ISO_TARGET_DEFAULT)
        d->target = d->scope == ISO_SCOPE_GLOBAL ? ISO_TARGET_MASS : ISO_TARGET_STIFFNESS;
    return spec;
}

/* The consistent mass is exact, and needs no solver while nothing is stepped. */
static iso_status leave_unstepped(iso_model *model, const iso_method_spec *spec, iso_method **out, iso_error *err)
{
    const iso_mass mass = spec->auto_mass ? (iso_mass){0} : iso_mass_of(spec, model->dim);
    const iso_status status = iso_method_begin(model, spec, &mass, out, err);
    if (status != ISO_OK) return status;
    iso_method_info *info = &(*out)->info;
    info->lambda_max = info->undeflated_lambda_max = info->cutoff = info->iteration_ratio = info->break_even_time = NAN;
    info->step_gain = 1;
    (*out)->bounded = true;
    if (spec->auto_mass) snprintf((*out)->reason, sizeof(*out)->reason, "consistent is exact, and nothing is stepped");
    return ISO_OK;
}

iso_status iso_method_create(iso_model *model, const iso_method_spec *given, iso_method **out, iso_error *err)
{
    *out = NULL;
    if (model->stage != ISO_ASSEMBLED) return iso_refuse(err, "", "the model is not assembled");
    const iso_method_spec spec = with_defaults(*given);
    const iso_mass named = iso_mass_of(&spec, model->dim);
    iso_method *m = NULL;
    iso_status status = iso_method_check(model, given, err);
    if (status == ISO_OK)
        status = spec.unstepped && spec.deflation.rank <= 0 ? leave_unstepped(model, &spec, &m, err)
                 : spec.auto_mass                           ? iso_plan(model, &spec, &m, err)
                                                            : iso_method_begin(model, &spec, &named, &m, err);
    if (status == ISO_OK) status = iso_plan_deflation(m, err);
    if (status == ISO_OK) status = warn_of_slivers(m, err);
    if (status == ISO_OK && !spec.auto_mass) status = iso_guard_low_modes(m, err);
    if (status == ISO_OK)
        *out = m;
    else
        iso_method_free(m);
    return status;
}
