#include "core/analysis/dynamics/motion.h"

#include "core/discretisation/glued/assembly/assembly.h"

#include <stdio.h>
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

static bool keeps_all_functions(const iso_model *model, const iso_domain *side, const int *cell)
{
    const iso_box functions = iso_domain_functions(side, (iso_box){{cell[0], cell[1], cell[2]}, {1, 1, 1}});
    ISO_FOR_BOX (i, functions)
        if (!model->patches[side->patch].active[iso_flat(side->functions, i[0], i[1], i[2])]) return false;
    return true;
}

/* A function may have only a sliver of its trace on a trimmed side, and much of its support in the domain. A projection
 * on the sliver would give it any size, so the values are fitted on the whole of each cut element of the side. One that
 * has lost a function to the trim could not hold them, and stays cut. */
static void restore_cut_elements(const iso_model *model, const iso_domain *side)
{
    iso_cut *cut = side->cut;
    if (!cut) return;
    const iso_box elements = iso_domain_elements(side);
    size_t left = 0;
    for (size_t k = 0; k < cut->cut_count; k++) {
        if (keeps_all_functions(model, side, cut->cells[k].cell))
            cut->state[iso_box_index(&elements, cut->cells[k].cell)] = ISO_CELL_INSIDE;
        else
            cut->cells[left++] = cut->cells[k];
    }
    cut->cut_count = left;
}

static iso_status add_side_mass(iso_motion *m, const iso_model *model, const iso_domain *domain, int component,
                                iso_error *err)
{
    const iso_box box = iso_domain_functions(domain, iso_domain_elements(domain));
    iso_block *block = &m->boundary_mass->blocks[m->boundary_mass->block_count++];
    *block = (iso_block){.patch = domain->patch,
                         .component = component,
                         .box = box,
                         .unknown = iso_model_unknowns(model, domain->patch, box, component, 1)};
    if (!block->unknown) return iso_no_memory(err, "boundary values");
    for (size_t i = 0; i < iso_volume(box.size); i++)
        block->unknown[i] = iso_max(block->unknown[i] - (int)m->dofs, ISO_ABSENT);
    const iso_assembly job = {domain, &(iso_physics){0}, box, 1, false, model->machine.kernels, 1};
    double measure;
    return iso_assemble(&job, block, NULL, &measure, err);
}

/* One component of one condition, on those of its sides that no later condition has taken. */
static iso_status add_condition(iso_motion *m, const iso_model *model, size_t index, int component, iso_error *err)
{
    const iso_selection *selection = &model->selections[index];
    iso_side *sides = calloc(selection->count + 1, sizeof *sides);
    if (!sides) return iso_no_memory(err, "boundary values");
    size_t count = 0;
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++)
        if (model->patches[side->patch].dirichlet[side->side][component] == (int)index) sides[count++] = *side;
    iso_support support = {.components = iso_condition_components(model, &model->conditions[index]),
                           .acting = 1U << component};
    iso_status status = iso_forcing_sides(m->values, sides, count, &support, err);
    free(sides);
    for (size_t k = 0; status == ISO_OK && k < count; k++) {
        restore_cut_elements(model, &support.domains[k]);
        status = add_side_mass(m, model, &support.domains[k], component, err);
    }
    char pointer[48];
    snprintf(pointer, sizeof pointer, "/boundary/%zu/value", index);
    if (status == ISO_OK && count)
        status = iso_forcing_add(m->values, &model->conditions[index].value, &support, pointer, err);
    return status;
}

static iso_status set_up(iso_motion *m, const iso_model *model, iso_error *err)
{
    m->values = iso_forcing_create(model, model->dofs, m->count);
    m->boundary_mass = iso_operator_create(&model->machine, m->count, model->space->outer_count * model->components);
    m->memory = iso_doubles(6 * m->count);
    iso_operator_visit(model->stiffness, collect, &(coupling){&m->stiffness, (int)m->dofs});
    iso_operator_visit(model->mass, collect, &(coupling){&m->mass, (int)m->dofs});
    if (!m->values || !m->boundary_mass || !m->memory || m->stiffness.failed || m->mass.failed)
        return iso_no_memory(err, "boundary values");
    double **vectors[] = {&m->before, &m->now, &m->after, &m->rate, &m->acceleration, &m->right};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = m->memory + k * m->count;

    iso_status status = ISO_OK;
    for (size_t k = 0; k < model->condition_count; k++) {
        if (model->conditions[k].type != ISO_DIRICHLET || iso_load_is_zero(&model->conditions[k].value)) continue;
        for (int c = 0; status == ISO_OK && c < model->components; c++)
            status = add_condition(m, model, k, c, err);
    }
    /* Differences in time magnify any error, so the solves must be direct. */
    m->boundary_mass->cut = true;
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
