#include "core/analysis/stepping/motion.h"

#include "core/analysis/stepping/applied.h"

#include <stdlib.h>
#include <string.h>

static const iso_model *model_of(const iso_motion *m)
{
    return m->loading->loads.model;
}

typedef struct {
    iso_entries *entries;
    int dofs;
} coupling;

/* The entries keep their larger index in `row`, and so each has a driven unknown there. */
static void collect(void *context, int i, int j, double value)
{
    const coupling *c = context;
    if (i >= c->dofs || j >= c->dofs) iso_entries_add(c->entries, i, j, value);
}

/* Numbers the free unknowns that the couplings touch, and puts those numbers in place of theirs. */
static bool number_rows(iso_motion *m)
{
    const iso_model *model = model_of(m);
    iso_entries *both[] = {&m->stiffness, &m->mass};
    int *row = calloc(model->dofs, sizeof *row);
    m->unknown = calloc(model->dofs, sizeof *m->unknown);
    for (int k = 0; row && m->unknown && k < 2; k++)
        for (size_t e = 0; e < both[k]->count; e++)
            if ((size_t)both[k]->column[e] < model->dofs) row[both[k]->column[e]] = 1;
    for (size_t i = 0; row && m->unknown && i < model->dofs; i++) {
        if (row[i]) m->unknown[m->free_rows++] = (int)i;
        row[i] = (int)m->free_rows - 1;
    }
    const int shift = (int)model->dofs - (int)m->free_rows;
    for (int k = 0; row && m->unknown && k < 2; k++) {
        for (size_t e = 0; e < both[k]->count; e++) {
            int *column = &both[k]->column[e];
            *column = (size_t)*column < model->dofs ? row[*column] : *column - shift;
            both[k]->row[e] -= shift;
        }
    }
    const bool numbered = row && m->unknown;
    free(row);
    return numbered;
}

static iso_status set_up_sides(iso_motion *m, iso_error *err)
{
    const iso_model *model = model_of(m);
    iso_operator_visit(model->stiffness, collect, &(coupling){&m->stiffness, (int)model->dofs});
    iso_operator_visit(model->mass, collect, &(coupling){&m->mass, (int)model->dofs});
    m->right = iso_doubles(model->driven);
    if (!m->right || m->stiffness.failed || m->mass.failed || !number_rows(m))
        return iso_no_memory(err, "boundary values");
    m->rows = m->free_rows + model->driven;
    m->size = 2 * m->rows + model->driven;
    const iso_status status = model->kind->trace_mass(model, &m->boundary_mass, err);
    return status == ISO_OK ? iso_solver_create(m->boundary_mass, (double)m->steps, &m->solver, err) : status;
}

static iso_status add_unit_load(const iso_model *model, iso_measure over, double *out, iso_error *err)
{
    for (size_t k = 0; k < model->condition_count; k++) {
        if (!iso_condition_moves(&model->conditions[k]) || !iso_model_holds(model, k)) continue;
        iso_integral_spec spec = {.over = over, .condition = k};
        for (int c = 0; c < model->components; c++)
            if (iso_condition_components(model, &model->conditions[k]) >> c & 1) spec.text[c] = "1";
        const iso_status status = iso_model_integrate(model, &spec, 1, out, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status set_up_springs(iso_motion *m, iso_error *err)
{
    const iso_model *model = model_of(m);
    const size_t n = m->free_rows = model->dofs;
    m->rows = n + iso_forcing_tail(&m->loading->springs);
    m->size = 2 * m->rows;
    m->unknown = calloc(n, sizeof *m->unknown);
    m->pitch = iso_doubles(3 * iso_pitch(n));
    if (!m->unknown || !m->pitch) return iso_no_memory(err, "boundary values");
    m->image = m->pitch + iso_pitch(n);
    m->spare = m->image + iso_pitch(n);
    iso_status status = add_unit_load(model, ISO_OVER_SPRING, m->pitch, err);
    if (status == ISO_OK) status = add_unit_load(model, ISO_OVER_BALLAST, m->image, err);
    for (size_t i = 0; i < n; i++) {
        m->unknown[i] = (int)i;
        m->pitch[i] = m->image[i] > 0 ? m->pitch[i] / m->image[i] : 0;
    }
    return status;
}

/* `g` is indexed like the rows. */
static void couple(const iso_motion *m, const iso_entries *a, const double *g, double *out)
{
    for (size_t e = 0; e < a->count; e++) {
        const int i = a->row[e], j = a->column[e];
        out[j] += a->value[e] * g[i];
        if ((size_t)j >= m->free_rows && j != i) out[i] += a->value[e] * g[j];
    }
}

static iso_status evaluate(iso_forcing *f, size_t step, bool between, double factor, double *out, iso_error *err)
{
    const iso_status status = between ? iso_forcing_arrive_between(f, step, err) : iso_forcing_arrive(f, step, err);
    if (status == ISO_OK) iso_forcing_add_to(f, 0, f->n + iso_forcing_tail(f), factor, out);
    return status;
}

static iso_status find_state(iso_motion *m, size_t step, bool between, double *state, iso_error *err)
{
    memset(state, 0, m->size * sizeof *state);
    if (m->on_springs) {
        const iso_status status = evaluate(&m->loading->springs, step, between, -1, state, err);
        return status == ISO_OK ? evaluate(&m->loading->ballast, step, between, -1, state + m->rows, err) : status;
    }
    double *g = state + 2 * m->rows;
    memset(m->right, 0, model_of(m)->driven * sizeof *m->right);
    const iso_status status = evaluate(&m->loading->trace, step, between, 1, m->right, err);
    if (status != ISO_OK) return status;
    if (!m->solver->solve(m->solver, m->right, g)) return iso_no_memory(err, "boundary values");
    couple(m, &m->stiffness, g - m->free_rows, state);
    couple(m, &m->mass, g - m->free_rows, state + m->rows);
    return ISO_OK;
}

/* The data need not exist outside the run. So the state one step beyond an end comes from the parabola through the end,
 * its neighbour and the half step between them, which follows step `first`. */
static iso_status extrapolate(iso_motion *m, size_t first, const double *inner, double *outer, iso_error *err)
{
    const iso_status status = find_state(m, first, true, outer, err);
    for (size_t i = 0; i < m->size; i++)
        outer[i] = 6 * m->now[i] - 8 * outer[i] + 3 * inner[i];
    return status;
}

/* Of entry i of the state: its rate half a step before, its rate now, and its second derivative. */
static double lagging_rate(const iso_motion *m, size_t i)
{
    return (m->now[i] - m->before[i]) / m->dt;
}

static double rate(const iso_motion *m, size_t i)
{
    return (m->after[i] - m->before[i]) / (2 * m->dt);
}

static double acceleration(const iso_motion *m, size_t i)
{
    return (m->after[i] - 2 * m->now[i] + m->before[i]) / (m->dt * m->dt);
}

static double damping_force(const iso_motion *m, size_t row)
{
    return m->beta * lagging_rate(m, row) + m->alpha * rate(m, m->rows + row);
}

static void find_force(iso_motion *m)
{
    double *spare = m->earlier_force;
    m->earlier_force = m->force;
    m->force = spare;
    for (size_t i = 0; i < m->rows; i++)
        m->force[i] = m->now[i] + acceleration(m, m->rows + i) + damping_force(m, i);
}

iso_status iso_motion_init(iso_motion *m, iso_loading *loading, bool on_springs, double dt, size_t steps, double alpha,
                           double beta, iso_error *err)
{
    *m = (iso_motion){
        .loading = loading, .on_springs = on_springs, .steps = steps, .dt = dt, .alpha = alpha, .beta = beta};
    if (!(on_springs ? loading->springs.count : model_of(m)->driven)) return ISO_OK;
    iso_status status = on_springs ? set_up_springs(m, err) : set_up_sides(m, err);
    if (status != ISO_OK) return status;
    if (!(m->memory = iso_doubles(5 * m->size))) return iso_no_memory(err, "boundary values");
    double **vectors[] = {&m->before, &m->now, &m->after, &m->force, &m->earlier_force};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = m->memory + k * m->size;
    status = find_state(m, 0, false, m->now, err);
    if (status == ISO_OK) status = find_state(m, 1, false, m->after, err);
    if (status == ISO_OK) status = extrapolate(m, 0, m->after, m->before, err);
    find_force(m);
    return status;
}

void iso_motion_release(iso_motion *m)
{
    iso_solver_free(m->solver);
    iso_operator_free(m->boundary_mass);
    iso_entries_release(&m->stiffness);
    iso_entries_release(&m->mass);
    free(m->unknown);
    free(m->memory);
    free(m->right);
    free(m->pitch);
}

void iso_motion_keep(iso_motion *m, iso_state *state)
{
    double *vectors[] = {m->before, m->now, m->after, m->force};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        iso_keep_doubles(state, vectors[k], m->size);
}

iso_status iso_motion_advance(iso_motion *m, size_t step, iso_error *err)
{
    if (!m->rows) return ISO_OK;
    double *oldest = m->before;
    m->before = m->now;
    m->now = m->after;
    m->after = oldest;
    const iso_status status = step < m->steps ? find_state(m, step + 1, false, m->after, err)
                                              : extrapolate(m, step - 1, m->before, m->after, err);
    find_force(m);
    return status;
}

double iso_motion_resist(const iso_motion *m, const double *velocity, double *residual)
{
    double power = 0;
    for (size_t i = 0; i < m->free_rows; i++) {
        residual[m->unknown[i]] += m->force[i];
        power -= (m->force[i] + m->earlier_force[i]) / 2 * velocity[m->unknown[i]];
    }
    return power;
}

void iso_motion_lift(const iso_motion *m, bool of_velocity, double *lift)
{
    for (size_t i = 0; i < m->free_rows; i++)
        lift[m->unknown[i]] += of_velocity ? rate(m, m->rows + i) : m->now[m->rows + i];
}

void iso_motion_drive(const iso_motion *m, const iso_kinematics *k)
{
    for (size_t i = 2 * m->rows, u = model_of(m)->dofs; i < m->size; i++, u++) {
        k->displacement[u] = m->now[i];
        k->velocity[u] = lagging_rate(m, i);
        k->response[u] = -acceleration(m, i);
    }
}

void iso_motion_push(const iso_motion *m, double *forces)
{
    if (m->on_springs && m->rows) iso_add(m->rows - m->free_rows, -1, m->force + m->free_rows, forces);
}

static double whole_velocity(const iso_motion *m, const iso_kinematics *k, size_t unknown)
{
    return k->velocity[unknown] - m->dt / 2 * k->response[unknown];
}

/* x'By and x'Sy for the ballast B and the springs S that are moved. The springs are the ballast times their pitch. */
static void weigh(iso_motion *m, const double *x, const double *y, double *ballast, double *springs)
{
    iso_operator_apply(model_of(m)->ballast, y, m->image);
    *ballast = *springs = 0;
    for (size_t i = 0; i < m->free_rows; i++) {
        *ballast += m->pitch[i] > 0 ? x[i] * m->image[i] : 0;
        *springs += m->pitch[i] * x[i] * m->image[i];
    }
}

static const double *whole_velocities(iso_motion *m, const iso_kinematics *k)
{
    for (size_t i = 0; i < m->free_rows; i++)
        m->spare[i] = whole_velocity(m, k, i);
    return m->spare;
}

/* A free row stands for both of its couplings in a quadratic form, and a driven one for itself. */
static double form_weight(const iso_motion *m, size_t row, size_t *unknown)
{
    *unknown = row < m->free_rows ? (size_t)m->unknown[row] : model_of(m)->dofs + row - m->free_rows;
    return row < m->free_rows ? 2 : 1;
}

iso_energies iso_motion_energies(iso_motion *m, const iso_kinematics *k)
{
    double kinetic = 0, strain = 0, unused;
    if (m->on_springs && m->rows) {
        const double *velocity = whole_velocities(m, k);
        weigh(m, velocity, velocity, &kinetic, &unused);
        weigh(m, k->displacement, k->displacement, &unused, &strain);
        return (iso_energies){.kinetic = -kinetic / 2, .strain = -strain / 2};
    }
    for (size_t i = 0, u; i < m->rows; i++) {
        const double weight = form_weight(m, i, &u);
        kinetic += weight * whole_velocity(m, k, u) * rate(m, m->rows + i);
        strain += weight * k->displacement[u] * m->now[i];
    }
    return (iso_energies){.kinetic = kinetic / 2, .strain = strain / 2};
}

double iso_motion_damping_power(iso_motion *m, const iso_kinematics *k)
{
    double power = 0, ballast, springs, unused;
    if (!m->rows || (m->alpha == 0 && m->beta == 0)) return 0;
    if (m->on_springs) {
        const double *velocity = whole_velocities(m, k);
        weigh(m, velocity, velocity, &ballast, &unused);
        weigh(m, velocity, k->velocity, &unused, &springs);
        return -m->alpha * ballast - m->beta * springs;
    }
    for (size_t i = 0, u; i < m->rows; i++) {
        const double weight = form_weight(m, i, &u);
        power += weight * whole_velocity(m, k, u) * damping_force(m, i);
    }
    return power;
}
