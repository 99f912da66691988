#include "core/analysis/dynamics/motion.h"

#include <stdlib.h>

typedef struct {
    iso_entries *entries;
    int dofs;
} coupling;

static void collect(void *context, int i, int j, double value)
{
    const coupling *c = context;
    if ((i < c->dofs) != (j < c->dofs)) iso_entries_add(c->entries, i, j, value);
}

static void add_coupled(const iso_motion *m, const iso_entries *a, double factor, const double *driven, double *out)
{
    for (size_t e = 0; e < a->count; e++)
        out[a->column[e]] += factor * a->value[e] * driven[a->row[e] - m->dofs];
}

static iso_status set_up(iso_motion *m, const iso_model *model, iso_error *err)
{
    m->values = iso_forcing_create(model, m->count);
    m->memory = iso_doubles(6 * m->count);
    iso_operator_visit(model->stiffness, collect, &(coupling){&m->stiffness, (int)m->dofs});
    iso_operator_visit(model->mass, collect, &(coupling){&m->mass, (int)m->dofs});
    if (!m->values || !m->memory || m->stiffness.failed || m->mass.failed) return iso_no_memory(err, "boundary values");
    double **vectors[] = {&m->before, &m->now, &m->after, &m->rate, &m->acceleration, &m->right};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = m->memory + k * m->count;

    iso_status status;
    for (size_t k = 0; k < model->condition_count; k++) {
        if (model->conditions[k].type != ISO_DIRICHLET || iso_load_is_zero(&model->conditions[k].value)) continue;
        for (int c = 0; c < model->components; c++)
            if ((status = iso_forcing_add_condition(m->values, k, ISO_OVER_TRACE, 1U << c, err)) != ISO_OK)
                return status;
    }
    status = model->kind->trace_mass(model, &m->boundary_mass, err);
    return status == ISO_OK ? iso_solver_create(m->boundary_mass, (double)m->steps, &m->solver, err) : status;
}

static iso_status project(iso_motion *m, double step, double *out, iso_error *err)
{
    const iso_status status = iso_forcing_evaluate(m->values, step * m->dt, 1, m->right, err);
    if (status != ISO_OK) return status;
    return m->solver->solve(m->solver, m->right, out) ? ISO_OK : iso_no_memory(err, "boundary values");
}

/* The data need not exist outside the run. So the value one step beyond an end comes from the parabola through the end,
 * its neighbour and the half step between them. */
static iso_status extrapolate(iso_motion *m, double half_step, const double *inner, double *outer, iso_error *err)
{
    const iso_status status = project(m, half_step, outer, err);
    for (size_t i = 0; i < m->count; i++)
        outer[i] = 6 * m->now[i] - 8 * outer[i] + 3 * inner[i];
    return status;
}

static void differentiate(iso_motion *m)
{
    for (size_t i = 0; i < m->count; i++) {
        m->rate[i] = (m->after[i] - m->before[i]) / (2 * m->dt);
        m->acceleration[i] = (m->after[i] - 2 * m->now[i] + m->before[i]) / (m->dt * m->dt);
    }
    m->displacement = m->now;
    m->velocity = m->rate;
}

iso_status iso_motion_init(iso_motion *m, const iso_model *model, double dt, size_t steps, iso_error *err)
{
    *m = (iso_motion){.count = model->driven, .dofs = model->dofs, .steps = steps, .dt = dt};
    if (!m->count) return ISO_OK;
    iso_status status = set_up(m, model, err);
    if (status == ISO_OK) status = project(m, 0, m->now, err);
    if (status == ISO_OK) status = project(m, 1, m->after, err);
    if (status == ISO_OK) status = extrapolate(m, 0.5, m->after, m->before, err);
    if (status == ISO_OK) differentiate(m);
    return status;
}

iso_status iso_motion_advance(iso_motion *m, size_t step, iso_error *err)
{
    if (!m->count) return ISO_OK;
    double *oldest = m->before;
    m->before = m->now;
    m->now = m->after;
    m->after = oldest;
    const iso_status status = step < m->steps ? project(m, (double)step + 1, m->after, err)
                                              : extrapolate(m, (double)step - 0.5, m->before, m->after, err);
    differentiate(m);
    return status;
}

void iso_motion_resist(const iso_motion *m, double *out)
{
    add_coupled(m, &m->stiffness, 1, m->now, out);
    add_coupled(m, &m->mass, 1, m->acceleration, out);
}

void iso_motion_lift(const iso_motion *m, const double *driven, double *out)
{
    add_coupled(m, &m->mass, -1, driven, out);
}

void iso_motion_release(iso_motion *m)
{
    iso_solver_free(m->solver);
    iso_operator_free(m->boundary_mass);
    iso_forcing_free(m->values);
    iso_entries_release(&m->stiffness);
    iso_entries_release(&m->mass);
    free(m->memory);
}
