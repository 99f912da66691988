/* Lumping adds mass, and most to functions that the domain barely holds. Those can sink into the low spectrum as modes
 * that the model does not have. Their fidelity u'Mu / u'Pu gives them away. */
#include "core/method/method.h"

#include <stdlib.h>

static const double ROUGHLY = 1e-2;        /* the tolerance that is enough to judge fidelity */
static const double NEARLY_RIGID = 1e-4;   /* of the last eigenvalue, at that tolerance */
static const double LONGEST_CHECK = 120e9; /* model nanoseconds spent unasked */
static const double LONGEST_ADVICE = 1e9;  /* and on each mass that might be a safe one */

/* Further up, and in the upper part of a tiny spectrum, true modes lose fidelity too. */
static int judged_count(size_t n)
{
    return n / 4 < ISO_CHECKED_MODES ? (int)(n + 3) / 4 : ISO_CHECKED_MODES;
}

int iso_first_false_mode(const iso_low_modes *low)
{
    const int most = judged_count(low->modes.n);
    for (int k = 0, judged = 0; k < low->modes.count && judged < most; k++) {
        if (low->fidelity[k] < ISO_FALSE_MODE) return k;
        judged += low->modes.values[k] != 0;
    }
    return -1;
}

/* Enough for the judged modes after the rigid ones of a free body. */
static int guarded_count(const iso_model *model)
{
    return iso_min(judged_count(model->dofs) + model->components * (model->components + 1) / 2, (int)model->dofs);
}

/* A mass that cannot be examined is not called safe. */
static bool is_safe(const iso_method *m, const iso_mass *mass)
{
    const int count = guarded_count(m->model);
    iso_method *other;
    iso_low_modes low = {0};
    iso_error ignored;
    const bool safe = iso_method_begin(m->model, &m->spec, mass, &other, &ignored) == ISO_OK &&
                      iso_eigen_lowest_cost(&other->pencil, count, 0) < LONGEST_ADVICE &&
                      iso_low_modes_find(other, count, ROUGHLY, &low, &ignored) == ISO_OK &&
                      iso_first_false_mode(&low) < 0;
    iso_low_modes_release(&low);
    iso_method_free(other);
    return safe;
}

static void name_safe_mass(const iso_method *m, char name[ISO_MASS_NAME])
{
    iso_mass ladder[ISO_MAX_LADDER];
    int rung = 0;
    const int last = iso_mass_ladder(m->model, ladder) - 1;
    while (rung < last && (iso_lumps_more(&ladder[rung], &m->family) || !is_safe(m, &ladder[rung])))
        rung++;
    iso_mass_name(&ladder[rung], m->model->dim, name);
}

iso_status iso_warn_of_false_modes(iso_method *m, const iso_low_modes *low, iso_error *err)
{
    static const char code[] = "spurious-low-modes";
    const int first = iso_first_false_mode(low);
    if (first < 0 || iso_mass_is_consistent(&m->family)) return ISO_OK;
    if (iso_has_warning(&m->warnings, code)) return ISO_OK;
    char safe[ISO_MASS_NAME];
    name_safe_mass(m, safe);
    return iso_warn(
        &m->warnings, err, code,
        "this lumping makes up low modes on the mesh: lowest[%d], at lambda = %.4g, has a fidelity of %.2g, where a "
        "true one has nearly 1. The %s mass makes up none here, and \"auto\" checks the accuracy too.",
        first, low->modes.values[first], low->fidelity[first], safe);
}

/* A body that is held seldom has rigid modes to pass over. */
static iso_status find_judged_modes(iso_method *m, int most, iso_low_modes *low, iso_error *err)
{
    bool held = false;
    for (size_t k = 0; k < m->model->condition_count; k++)
        held |= m->model->conditions[k].type == ISO_DIRICHLET;
    const iso_status status = iso_low_modes_find(m, held ? judged_count(m->pencil.n) : most, ROUGHLY, low, err);
    if (status != ISO_OK || !held || low->modes.values[0] > NEARLY_RIGID * low->modes.values[low->modes.count - 1])
        return status;
    iso_low_modes_release(low);
    return iso_low_modes_find(m, most, ROUGHLY, low, err);
}

iso_status iso_guard_low_modes(iso_method *m, iso_error *err)
{
    if (!m->model->cut || iso_mass_is_consistent(&m->family)) return ISO_OK;
    const int count = guarded_count(m->model);
    if (iso_cuts_are_harmless(m, count)) return ISO_OK;
    if (iso_eigen_lowest_cost(&m->pencil, count, m->info.lambda_max) > LONGEST_CHECK)
        return iso_warn(&m->warnings, err, "low-modes-unchecked",
                        "lumping can make up low modes on a trimmed mesh, and this one is too large to check unasked; "
                        "ask for the `lowest` spectrum, or try a coarser mesh first");
    const double start = iso_now();
    iso_low_modes low;
    iso_status status = find_judged_modes(m, count, &low, err);
    if (status == ISO_OK) status = iso_warn_of_false_modes(m, &low, err);
    iso_low_modes_release(&low);
    m->info.eigen_seconds += iso_now() - start;
    return status;
}
