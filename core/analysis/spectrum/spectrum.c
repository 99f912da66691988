#include "core/method/method.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double NOTICEABLE = 1e-4; /* round-off, as a share of the lowest non-zero eigenvalue */

/* An eigenvector's sign is arbitrary; its largest entry is made positive. */
static void keep_mode(const iso_model *model, const double *u, double *field)
{
    size_t largest = 0;
    for (size_t i = 1; i < model->dofs; i++)
        if (fabs(u[i]) > 1.000001 * fabs(u[largest])) largest = i;
    iso_model_field(model, u, model->dofs, field);
    if (u[largest] < 0) iso_scale(iso_model_field_size(model), -1, field);
}

static void keep_modes(const iso_model *model, const iso_modes *modes, bool descending, iso_spectrum *s)
{
    for (size_t k = 0; k < s->count; k++)
        s->values[descending ? s->count - 1 - k : k] = modes->values[k];
    for (size_t k = 0; k < s->mode_count; k++)
        keep_mode(model, modes->u + k * modes->pitch, s->modes + k * iso_model_field_size(model));
}

/* A low eigenvalue is what is left when the terms of u'Ku cancel. `terms` is the size of their sum. In a very slender
 * body, or beside a far stiffer part, their round-off is no longer small against it, whatever solves the pencil. */
static iso_status warn_of_round_off(iso_method *m, double value, double terms, double tolerance, iso_error *err)
{
    static const char code[] = "low-modes-inexact";
    if (DBL_EPSILON * terms <= fmax(tolerance, NOTICEABLE) * value || iso_has_warning(&m->warnings, code) ||
        iso_has_warning(&m->warnings, "spurious-low-modes"))
        return ISO_OK;
    return iso_warn(&m->warnings, err, code,
                    "round-off in K leaves the lowest eigenvalues uncertain by about %.1e, and the first above zero is "
                    "%.4g; a zero may be no rigid mode. The model is too slender, or its stiffness too uneven, for "
                    "double precision on this mesh.",
                    DBL_EPSILON * terms, value);
}

/* Nothing can be said of modes that are all zero. */
static iso_status judge_modes(iso_method *m, const iso_modes *modes, double tolerance, iso_error *err)
{
    double largest = 0;
    for (int k = 0; k < modes->count; k++) {
        largest = fmax(largest, iso_pencil_diagonal_energy(&m->pencil, modes->u + k * modes->pitch));
        if (modes->values[k] > 0) return warn_of_round_off(m, modes->values[k], largest, tolerance, err);
    }
    return ISO_OK;
}

/* On a model with boundary conditions, zeros alone are suspect, and are judged by the modes that follow them. */
static iso_status judge_zeros(iso_method *m, int count, double tolerance, iso_error *err)
{
    enum { MOST_RIGID = 6 };
    iso_modes modes = {.machine = m->pencil.machine, .n = m->pencil.n};
    iso_status status = iso_eigen_lowest(&m->pencil, iso_min(count + MOST_RIGID, (int)modes.n), tolerance,
                                         m->info.lambda_max, &modes, err);
    if (status == ISO_OK) status = judge_modes(m, &modes, tolerance, err);
    iso_modes_release(&modes);
    return status;
}

/* With no eigenvectors at hand, a constant stands in for the low modes. */
static iso_status whole(iso_method *m, double tolerance, iso_spectrum *s, iso_error *err)
{
    const iso_status status = iso_eigen_dense(&m->pencil, s->values, NULL, err);
    if (status != ISO_OK) return status;
    double stiffness = 0, mass = 0, first = 0;
    for (size_t i = 0; i < s->count; i++) {
        stiffness += m->pencil.stiffness_diagonal[i];
        mass += m->pencil.mass_diagonal[i];
        if (first == 0) first = s->values[i];
    }
    return warn_of_round_off(m, first, stiffness / mass, tolerance, err);
}

/* A mode u of unit mass moves the mass (u'r)^2 along an axis, where r is the load of a unit acceleration along it. */
static iso_status weigh_modes(iso_model *model, const iso_modes *modes, iso_spectrum *s, iso_error *err)
{
    const double *masses;
    double total;
    iso_status status = iso_model_total_mass(model, &total, err);
    if (status == ISO_OK) status = iso_model_masses(model, &masses, err);
    if (status != ISO_OK) return status;
    if (!(s->effective_mass = iso_doubles(s->count * model->components))) return iso_no_memory(err, "a spectrum");
    for (size_t k = 0; k < s->count * model->components; k++) {
        const double *u = modes->u + k / model->components * modes->pitch;
        const int *unknown = model->unknown + k % model->components * model->functions;
        double participation = 0;
        for (size_t i = 0; i < model->functions; i++)
            if ((size_t)unknown[i] < model->dofs) participation += masses[i] * u[unknown[i]];
        s->effective_mass[k] = participation * participation / total;
    }
    return ISO_OK;
}

static iso_status lowest(iso_method *m, double tolerance, iso_spectrum *s, iso_error *err)
{
    iso_low_modes low;
    iso_status status = iso_low_modes_find(m, (int)s->count, tolerance, &low, err);
    if (status == ISO_OK) status = iso_warn_of_false_modes(m, &low, err);
    if (status == ISO_OK) status = judge_modes(m, &low.modes, tolerance, err);
    if (status == ISO_OK && m->model->condition_count && low.modes.values[s->count - 1] == 0)
        status = judge_zeros(m, (int)s->count, tolerance, err);
    if (status == ISO_OK && m->model->space_dim) status = weigh_modes(m->model, &low.modes, s, err);
    if (status == ISO_OK) {
        keep_modes(m->model, &low.modes, false, s);
        s->fidelity = low.fidelity;
        low.fidelity = NULL;
    }
    iso_low_modes_release(&low);
    return status;
}

/* Global deflation piles its modes up at the cutoff. They are known, so the search starts from them. */
static iso_status highest(iso_method *m, double tolerance, iso_spectrum *s, iso_error *err)
{
    iso_modes modes = {.machine = m->pencil.machine, .n = m->pencil.n};
    iso_status status = iso_deflated_modes(&m->pencil, &m->deflation, &modes, err);
    if (status == ISO_OK) status = iso_eigen_highest(&m->pencil, (int)s->count, tolerance, false, &modes, err);
    if (status == ISO_OK) keep_modes(m->model, &modes, true, s);
    iso_modes_release(&modes);
    return status;
}

static iso_status compute(iso_method *m, const iso_spectrum_spec *spec, iso_spectrum *s, iso_error *err)
{
    const size_t n = m->model->dofs, field = iso_model_field_size(m->model);
    const bool full = spec->part == ISO_FULL;
    if (full && n > ISO_MAX_FULL_SPECTRUM)
        return iso_refuse(err, "",
                          "the full spectrum is for up to %d unknowns, and the model has %zu; ask for `lowest` "
                          "and `highest`",
                          ISO_MAX_FULL_SPECTRUM, n);
    if (!full && spec->count > n)
        return iso_refuse(err, "", "%zu eigenvalues are asked for, and the model has %zu", spec->count, n);
    s->count = full ? n : spec->count;
    s->mode_count = full ? 0 : spec->modes < s->count ? spec->modes : s->count;
    const iso_status status =
        iso_machine_afford(m->pencil.machine, 8.0 * (double)s->mode_count * (double)field, "the modes", "", err);
    if (status != ISO_OK) return status;
    s->values = iso_doubles(s->count);
    s->modes = iso_doubles(s->mode_count * field);
    if (!s->values || !s->modes) return iso_no_memory(err, "a spectrum");
    if (s->count == 0) return ISO_OK;
    return (full                       ? whole
            : spec->part == ISO_LOWEST ? lowest
                                       : highest)(m, spec->tolerance > 0 ? spec->tolerance : 1e-6, s, err);
}

iso_status iso_method_spectrum(iso_method *m, const iso_spectrum_spec *spec, iso_spectrum **out, iso_error *err)
{
    static const char *const names[] = {[ISO_LOWEST] = "lowest", [ISO_HIGHEST] = "highest", [ISO_FULL] = "full"};
    const double start = iso_now();
    iso_spectrum *s = calloc(1, sizeof *s);
    const iso_status status = s ? compute(m, spec, s, err) : iso_no_memory(err, "a spectrum");
    m->info.eigen_seconds += iso_now() - start;
    *out = status == ISO_OK ? s : NULL;
    if (status == ISO_OK) return ISO_OK;
    iso_spectrum_free(s);
    return iso_within(err, status, "/%s", names[spec->part]);
}

void iso_spectrum_free(iso_spectrum *spectrum)
{
    if (!spectrum) return;
    free(spectrum->values);
    free(spectrum->fidelity);
    free(spectrum->effective_mass);
    free(spectrum->modes);
    free(spectrum);
}
