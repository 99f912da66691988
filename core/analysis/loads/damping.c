#include "core/analysis/loads/damping.h"

#include <math.h>

enum { USUAL_DAMPED_MODES = 10 };

double iso_decay_of(const iso_decay *decay, double lambda)
{
    return decay->ratio > 0 ? fmin(2 * decay->ratio * sqrt(lambda), decay->alpha) : decay->alpha + decay->beta * lambda;
}

size_t iso_damped_mode_count(const iso_damping *damping)
{
    return damping->ratio == 0 ? 0 : damping->modes ? damping->modes : USUAL_DAMPED_MODES;
}

int iso_rigid_count(const iso_modes *modes)
{
    int count = 0;
    while (count < modes->count && modes->values[count] == 0)
        count++;
    return count;
}

int iso_decay_init(iso_decay *decay, const iso_damping *damping, const iso_modes *modes)
{
    *decay = (iso_decay){damping->mass, damping->stiffness, damping->ratio};
    if (damping->ratio == 0) return 0;
    const int count = (int)fmin(iso_rigid_count(modes) + (double)iso_damped_mode_count(damping), modes->count);
    decay->alpha = 2 * damping->ratio * sqrt(modes->values[count - 1]);
    return count - 1;
}

/* A guess, which a body in several pieces or on rollers proves wrong. */
static int likely_rigid_count(const iso_model *model)
{
    for (size_t k = 0; k < model->condition_count; k++)
        if (model->conditions[k].type == ISO_DIRICHLET) return 0;
    return model->space_dim ? model->components * (model->components + 1) / 2 : 0;
}

iso_status iso_elastic_modes(iso_method *method, size_t count, double tolerance, const char *pointer, iso_modes *modes,
                             iso_error *err)
{
    const double n = (double)method->pencil.n;
    int rigid = iso_max(likely_rigid_count(method->model), iso_rigid_count(modes));
    for (bool enough = false; !enough; rigid = iso_rigid_count(modes)) {
        const int wanted = (int)fmin((double)count + rigid, n);
        const iso_modes *found;
        modes->count = 0;
        iso_status status = iso_method_low_modes(method, wanted, tolerance, &found, err);
        if (status == ISO_OK) status = iso_modes_copy(found, wanted, modes, err);
        if (status != ISO_OK) return iso_within(err, status, "%s", pointer);
        modes->count = (int)fmin(wanted, (double)count + iso_rigid_count(modes));
        enough = wanted == n || iso_rigid_count(modes) <= rigid;
    }
    return ISO_OK;
}
