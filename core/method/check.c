/* What can be refused of a method without computing. */
#include "core/base/expression.h"
#include "core/method/method.h"

static iso_status check_direction_scope(const iso_model *model, const iso_method_spec *spec, iso_error *err)
{
    const iso_status status = iso_require_separable(model, NULL, NULL, err);
    if (status != ISO_OK) return status;
    if (spec->auto_mass || spec->corrected || !iso_bands_all(spec->bands, model->dim, 0))
        return iso_refuse(err, "/scope",
                          "deflation by direction needs the consistent mass of a separable problem; use "
                          "\"mass\": \"consistent\", or the global scope");
    return ISO_OK;
}

static iso_status check_deflation(const iso_model *model, const iso_method_spec *spec, iso_error *err)
{
    const iso_deflation *d = &spec->deflation;
    if (d->rank < ISO_AUTO_RANK) return iso_refuse(err, "/rank", "the rank is %d; it must not be negative", d->rank);
    if (!(d->tolerance >= 0 && d->tolerance < 1))
        return iso_refuse(err, "/tolerance", "the tolerance is %g; it must lie between 0 and 1", d->tolerance);
    if (d->target == ISO_TARGET_GENERAL) {
        const iso_status status = iso_expression_check(d->g ? d->g : "", "lambda cutoff", err);
        if (status != ISO_OK) return iso_within(err, status, "/target/g");
    }
    if (d->scope == ISO_SCOPE_GLOBAL)
        return d->rank > 0 && model->stage != ISO_CHECKED ? iso_require_rank(d->rank, model->dofs, "the model", err)
                                                          : ISO_OK;
    if (!model->kind->patches)
        return iso_refuse(err, "/scope", "%s no patches or directions; use the global scope",
                          model->space_dim ? "this model has" : "matrices have");
    if (d->rank == ISO_AUTO_RANK)
        return iso_refuse(err, "/rank",
                          "only the global scope chooses its rank; give a number for each patch or direction");
    if (d->target != ISO_TARGET_DEFAULT && d->target != ISO_TARGET_STIFFNESS)
        return iso_refuse(err, "/target",
                          "deflation by patch or direction scales the stiffness; scaling the mass needs "
                          "the global scope");
    if (d->scope == ISO_SCOPE_DIRECTION) return check_direction_scope(model, spec, err);
    if (spec->corrected && !spec->auto_mass)
        return iso_refuse(err, "/scope", "a corrected mass is no sum over the patches; use the global scope");
    for (size_t k = 0; k < model->condition_count; k++)
        if (iso_model_holds(model, k))
            return iso_refuse(err, "/scope", "deflation by patch cannot take a fixed cut; use the global scope");
    return ISO_OK;
}

iso_status iso_method_check(const iso_model *model, const iso_method_spec *spec, iso_error *err)
{
    if (!spec->auto_mass && spec->corrected && (spec->corrections < 0 || spec->corrections > ISO_MAX_CORRECTIONS))
        return iso_refuse(err, "/mass", "a corrected mass has 0 to %d corrections, not %d", ISO_MAX_CORRECTIONS,
                          spec->corrections);
    for (int a = 0; !spec->auto_mass && !spec->corrected && a < iso_max(model->dim, 1); a++) {
        if (spec->bands[a] < 0)
            return iso_refuse(err, "/mass", "band %d is %d; it must not be negative", a, spec->bands[a]);
        if (model->dim == 0 && spec->bands[a] > 1)
            return iso_refuse(err, "/mass", "bands need the `shape` of the matrices");
    }
    if (!(spec->accuracy >= 0 && spec->accuracy < 1))
        return iso_refuse(err, "/accuracy", "the accuracy is %g; it must lie between 0 and 1", spec->accuracy);
    if (!(spec->tolerance >= 0 && spec->tolerance < 1))
        return iso_refuse(err, "", "the tolerance is %g; it must lie between 0 and 1", spec->tolerance);
    const iso_status status = check_deflation(model, spec, err);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/deflation");
}
