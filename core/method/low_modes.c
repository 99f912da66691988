/* The lowest modes of a method, each search starting from the last. What a method finds stays with it, so no method's
 * numbers depend on which others ran before. */
#include "core/algebra/operators/conjugate.h"
#include "core/method/method.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_STATIC_TURNS = 500 };

static iso_status get_cycle(void *context, iso_solver **cycle, iso_error *err)
{
    iso_model *model = context;
    iso_pencil consistent = {0};
    iso_status status =
        model->cycle ? ISO_OK : iso_pencil_init(&consistent, model->stiffness, model->mass, model->dim, err);
    if (status == ISO_OK && !model->cycle)
        status = model->kind->preconditioner(model, iso_eigen_shift(&consistent), &model->cycle, err);
    iso_pencil_release(&consistent);
    *cycle = model->cycle;
    return status;
}

static iso_effort cycle_effort(const iso_model *model)
{
    const double product = iso_operator_cost(model->stiffness);
    return model->kind->preconditioner_effort
               ? model->kind->preconditioner_effort(model)
               : (iso_effort){ISO_PRODUCTS_PER_HIERARCHY * product, ISO_PRODUCTS_PER_CYCLE * product, 0};
}

void iso_method_equip_pencil(iso_method *m)
{
    iso_model *model = m->model;
    if (model->kind->preconditioner && m->stiffness == model->stiffness)
        m->pencil.cycles = (iso_cycle_source){get_cycle, model, cycle_effort(model)};
    if (model->known.modes.count)
        m->pencil.start = (iso_start){&model->known.modes, iso_mass_is_consistent(&m->family)};
}

static bool suffice(const iso_known_modes *known, int count, double tolerance)
{
    return known->count >= count && known->tolerance <= tolerance;
}

iso_status iso_method_low_modes(iso_method *m, int count, double tolerance, const iso_modes **out, iso_error *err)
{
    const bool as_model = iso_mass_is_consistent(&m->family) && !m->pencil.correction;
    const iso_known_modes *known = as_model && !m->known.count ? &m->model->known : &m->known;
    *out = &known->modes;
    if (suffice(known, count, tolerance)) return ISO_OK;
    iso_modes found = {.machine = m->pencil.machine, .n = m->pencil.n};
    const iso_status status =
        iso_eigen_lowest_and_guards(&m->pencil, count, tolerance, m->info.lambda_max, &found, err);
    iso_modes_release(status == ISO_OK ? &m->known.modes : &found);
    if (status != ISO_OK) return status;
    m->known = (iso_known_modes){found, count, tolerance};
    m->pencil.start = (iso_start){ *out = &m->known.modes, true};
    return ISO_OK;
}

/* Sets only the vectors u of the empty `out`. */
static iso_status carry_over(const iso_model *from, const iso_model *to, iso_modes *out, iso_error *err)
{
    const iso_modes *modes = &from->known.modes;
    iso_csr transfer = {0};
    iso_status status = to->kind->transfer(from, to, &transfer, err);
    if (status == ISO_OK) status = iso_modes_reserve(out, modes->count, err);
    if (status != ISO_OK) goto done;
    for (; out->count < modes->count; out->count++)
        for (size_t i = 0; i < out->n; i++)
            out->u[out->count * out->pitch + i] = iso_csr_row(&transfer, i, modes->u + out->count * modes->pitch);
done:
    iso_csr_release(&transfer);
    return status;
}

iso_status iso_model_low_modes(iso_model *model, const iso_model *start_from, int count, double tolerance,
                               const iso_modes **out, iso_error *err)
{
    *out = &model->known.modes;
    if (suffice(&model->known, count, tolerance)) return ISO_OK;
    iso_method *m = NULL;
    iso_modes start = {.machine = &model->machine, .n = model->dofs};
    const bool carries = !model->known.count && start_from && start_from->known.count && model->kind->transfer;
    iso_status status = iso_method_begin(model, &(iso_method_spec){0}, &(iso_mass){0}, &m, err);
    if (status == ISO_OK && carries) status = carry_over(start_from, model, &start, err);
    if (status != ISO_OK) goto done;
    if (carries) m->pencil.start = (iso_start){&start, true};
    if ((status = iso_method_low_modes(m, count, tolerance, &(const iso_modes *){NULL}, err)) != ISO_OK) goto done;
    iso_modes_release(&model->known.modes);
    model->known = m->known;
    m->known = (iso_known_modes){0};
done:
    iso_method_free(m);
    iso_modes_release(&start);
    return status;
}

/* The cycle is made again at once, since its levels depend on the memory that is free now. */
void iso_model_keep_low_modes(iso_model *model, iso_state *state)
{
    iso_modes *modes = &model->known.modes;
    bool has_cycle = model->cycle;
    int capacity = modes->capacity;
    ISO_KEEP(state, has_cycle);
    ISO_KEEP(state, capacity);
    if (state->restoring && !state->failed) {
        iso_error ignored;
        *modes = (iso_modes){.machine = &model->machine, .n = model->dofs};
        state->failed = iso_modes_reserve(modes, capacity, &ignored) != ISO_OK ||
                        (has_cycle && get_cycle(model, &(iso_solver *){NULL}, &ignored) != ISO_OK);
    }
    ISO_KEEP(state, model->known.count);
    ISO_KEEP(state, model->known.tolerance);
    ISO_KEEP(state, modes->count);
    iso_keep_doubles(state, modes->values, modes->count);
    iso_keep_doubles(state, modes->u, modes->count * modes->pitch);
    iso_keep_doubles(state, modes->v, modes->count * modes->pitch);
}

iso_status iso_low_modes_find(iso_method *m, int count, double tolerance, iso_low_modes *out, iso_error *err)
{
    const size_t n = m->pencil.n;
    const iso_modes *found;
    *out = (iso_low_modes){{.machine = m->pencil.machine, .n = n}, iso_doubles(count)};
    double *image = iso_doubles(n);
    iso_status status = image && out->fidelity ? iso_method_low_modes(m, count, tolerance, &found, err)
                                               : iso_no_memory(err, "a spectrum");
    if (status == ISO_OK) status = iso_modes_copy(found, count, &out->modes, err);
    if (status != ISO_OK) goto done;
    for (int k = 0; k < count; k++) { /* u'Pu is 1 */
        const double *u = out->modes.u + k * out->modes.pitch;
        iso_operator_apply(m->model->mass, u, image);
        out->fidelity[k] = iso_dot(n, u, image);
    }
done:
    free(image);
    return status;
}

void iso_low_modes_release(iso_low_modes *low)
{
    iso_modes_release(&low->modes);
    free(low->fidelity);
    low->fidelity = NULL;
}

/* K, away from some modes. */
typedef struct {
    iso_pencil *pencil;
    iso_solver *inverse;
    const iso_modes *without;
} statics;

static void apply_stiffness(const void *context, const double *x, double *y)
{
    iso_pencil_stiffness(((const statics *)context)->pencil, x, y);
}

static bool invert_roughly(const void *context, double *r, double *z)
{
    const statics *s = context;
    iso_modes_remove_dual(s->without, r);
    const bool solved = s->inverse->solve(s->inverse, r, z);
    iso_modes_remove(s->without, z);
    return solved;
}

iso_status iso_method_static_solve(iso_method *m, const iso_modes *without, const double *f, double tolerance,
                                   double *x, iso_error *err)
{
    statics s = {&m->pencil, NULL, without};
    double *work = iso_doubles(ISO_CONJUGATE_VECTORS * iso_pitch(m->pencil.n));
    const iso_conjugate_problem problem = {m->pencil.machine, m->pencil.n,       &s,  apply_stiffness, invert_roughly,
                                           tolerance,         MOST_STATIC_TURNS, work};
    iso_status status = work ? iso_eigen_inverse(&m->pencil, iso_max(without->count, 1), &s.inverse, err)
                             : iso_no_memory(err, "a static solve");
    if (status == ISO_OK && !iso_conjugate_gradients(&problem, f, x))
        status = iso_fail(err, ISO_ENUMERIC, "", "a static solve does not converge");
    free(work);
    return status;
}
