/* The rows of K and M that a support has removed, from which its force follows. They are not stored, so the layer of
 * elements along each side is assembled again. */
#include "core/discretisation/glued/assembly/assembly.h"
#include "core/discretisation/glued/glued.h"

#include <stdlib.h>
#include <string.h>

static int function_at(const iso_domain *domain, const int *i)
{
    return domain->space->function[iso_flat(domain->functions, i[0], i[1], i[2])];
}

/* Sets the share of the functions that a condition fixes. */
static void mark(const iso_glued *m, size_t condition, double value, double *share)
{
    const iso_selection *selection = &m->selections[condition];
    const size_t size = iso_model_field_size(&m->base);
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        const iso_domain *domain = &m->domains[side->patch];
        const iso_box face = iso_glued_face(domain, side->side);
        for (int c = 0; c < m->base.components; c++) {
            if (m->patches[side->patch].dirichlet[side->side][c] != (int)condition) continue;
            ISO_FOR_BOX (i, face) {
                const size_t place = c * m->base.functions + function_at(domain, i);
                if ((size_t)m->base.unknown[place] >= m->base.dofs) share[c * size + place] = value;
            }
        }
    }
}

/* The rows of one side of one patch. */
typedef struct {
    const iso_glued *m;
    const iso_reaction *out;
    const iso_domain *whole;
    int side;
    iso_domain domain; /* the elements under those rows; it borrows the tables of the whole */
    iso_cut cut;
    iso_box box; /* their functions */
} layer;

/* A function on two sides of a patch counts with the first. */
static bool is_row(const layer *l, const int *i, int component)
{
    int side = 0;
    while (side < l->side && i[side / 2] != (side % 2 ? l->whole->functions[side / 2] - 1 : 0))
        side++;
    const iso_model *model = &l->m->base;
    const size_t place = component * (iso_model_field_size(model) + model->functions) + function_at(l->whole, i);
    return side == l->side && i[side / 2] == (side % 2 ? l->whole->functions[side / 2] - 1 : 0) &&
           l->out->share[place] != 0;
}

static iso_box box_of_rows(const layer *l)
{
    const iso_box face = iso_glued_face(l->whole, l->side);
    iso_box rows = {{0}, {0}};
    ISO_FOR_BOX (i, face)
        for (int c = 0; c < l->m->base.components; c++)
            if (is_row(l, i, c)) rows = iso_box_join(rows, (iso_box){{i[0], i[1], i[2]}, {1, 1, 1}});
    return rows;
}

static void skip_points(iso_table *table, size_t points)
{
    table->first += points;
    for (int k = 0; k < 2; k++)
        table->shape[k] += points * table->order;
}

/* Keeps the elements under some functions, and returns the first of them. */
static int narrow_axis(iso_axis *axis, int first_function, int functions)
{
    int first = 0, end = axis->elements;
    while (iso_first_function(axis, first) + axis->solution.order <= first_function)
        first++;
    while (iso_first_function(axis, end - 1) >= first_function + functions)
        end--;
    const size_t skipped = (size_t)first * axis->gauss;
    axis->elements = end - first;
    axis->points = axis->elements * axis->gauss;
    axis->u += skipped;
    axis->weight += skipped;
    skip_points(&axis->solution, skipped);
    skip_points(&axis->map, skipped);
    return first;
}

/* Returns false for lack of memory. */
static bool narrow(layer *l, iso_box rows)
{
    const iso_cut *cut = l->whole->cut;
    iso_box elements;
    l->domain = *l->whole;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        elements.first[a] = narrow_axis(&l->domain.axis[a], rows.first[a], rows.size[a]);
        elements.size[a] = l->domain.axis[a].elements;
    }
    l->box = iso_domain_functions(&l->domain, iso_domain_elements(&l->domain));
    if (!cut) return true;
    l->domain.cut = &l->cut;
    l->cut.state = malloc(iso_volume(elements.size));
    l->cut.cells = calloc(cut->cut_count + 1, sizeof *l->cut.cells);
    if (!l->cut.state || !l->cut.cells) return false;
    ISO_FOR_BOX (e, elements)
        l->cut.state[iso_box_index(&elements, e)] = iso_domain_state(l->whole, e);
    for (size_t k = 0; k < cut->cut_count; k++) {
        if (!iso_box_contains(&elements, cut->cells[k].cell)) continue;
        iso_cut_cell *cell = memcpy(&l->cut.cells[l->cut.cut_count++], &cut->cells[k], sizeof *cell);
        for (int a = 0; a < ISO_MAX_DIM; a++)
            cell->cell[a] -= elements.first[a];
    }
    return true;
}

/* If function i is a row, its field gains this entry at function j. */
static void add_entry(const layer *l, const int *i, int row_component, const int *j, int component, double value,
                      double *fields)
{
    const iso_model *model = &l->m->base;
    if (is_row(l, i, row_component))
        fields[row_component * iso_model_field_size(model) + component * model->functions + function_at(l->whole, j)] +=
            value;
}

/* The stencil's components start at `first`. It holds half of the matrix, and its transpose the rest. */
static void add_rows(const layer *l, const iso_stencil *s, int first, double *fields)
{
    for (int d = 0; d < s->diagonal_count; d++) {
        const iso_diagonal *diagonal = &s->diagonals[d];
        ISO_FOR_BOX (i, l->box) {
            const int j[] = {i[0] + diagonal->shift[0], i[1] + diagonal->shift[1], i[2] + diagonal->shift[2]};
            const double value = *iso_stencil_at(s, d, iso_box_index(&l->box, i));
            if (value == 0 || !iso_box_contains(&l->box, j)) continue;
            add_entry(l, i, first + diagonal->near, j, first + diagonal->far, value, fields);
            add_entry(l, j, first + diagonal->far, i, first + diagonal->near, value, fields);
        }
    }
}

static iso_status add_layer(layer *l, iso_error *err)
{
    const iso_model *model = &l->m->base;
    const iso_box rows = box_of_rows(l);
    if (!iso_volume(rows.size)) return ISO_OK;
    iso_patchwise *blocks = iso_patchwise_create(&model->machine, 0, 2);
    iso_status status = blocks && narrow(l, rows) ? ISO_OK : iso_no_memory(err, "the supports");
    if (status != ISO_OK) goto done;
    iso_block *mass = &blocks->blocks[blocks->block_count++], *stiffness = &blocks->blocks[blocks->block_count++];
    const iso_assembly job = {.domain = &l->domain,
                              .physics = &model->physics,
                              .box = l->box,
                              .components = model->components,
                              .kernels = model->machine.kernels,
                              .threads = 1};
    status = iso_assemble(&job, mass, stiffness, &(double){0}, err);
    if (status != ISO_OK) goto done;
    add_rows(l, stiffness->stencil, 0, l->out->stiffness);
    for (int c = 0; c < model->components; c++)
        add_rows(l, mass->stencil, c, l->out->mass);
done:
    iso_operator_free((iso_operator *)blocks);
    free(l->cut.state);
    free(l->cut.cells);
    return status;
}

/* A function that two supports fix counts with the later. It may reach into patches that neither names. */
iso_status iso_glued_reaction(const iso_model *model, size_t condition, const iso_reaction *out, iso_error *err)
{
    const iso_glued *m = (const iso_glued *)model;
    for (size_t k = condition; k < model->condition_count; k++)
        mark(m, k, k == condition, out->share);
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        for (int side = 0; side < 2 * model->dim; side++) {
            const iso_status status =
                add_layer(&(layer){.m = m, .out = out, .whole = &m->domains[p], .side = side}, err);
            if (status != ISO_OK) return status;
        }
    }
    return ISO_OK;
}
