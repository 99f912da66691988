#include "core/analysis/loads/supports.h"

#include <stdlib.h>
#include <string.h>

/* Appends a row: the entries of a field that belong to unknowns. Returns false for lack of memory. */
static bool add_row(iso_csr *rows, size_t row, const iso_model *model, const double *field)
{
    const size_t size = iso_model_field_size(model);
    size_t next = rows->start[row], end = next;
    for (size_t i = 0; i < size; i++)
        end += field[i] != 0 && model->unknown[i] != ISO_ABSENT;
    int *column = realloc(rows->column, (end + 1) * sizeof *column);
    if (column) rows->column = column;
    double *value = realloc(rows->value, (end + 1) * sizeof *value);
    if (value) rows->value = value;
    if (!column || !value) return false;
    for (size_t i = 0; i < size; i++) {
        if (field[i] == 0 || model->unknown[i] == ISO_ABSENT) continue;
        column[next] = model->unknown[i];
        value[next++] = field[i];
    }
    rows->start[row + 1] = end;
    return true;
}

/* Springs pull against the displacement, and their ballast against the acceleration. */
static iso_status add_springs(const iso_model *model, size_t condition, const iso_reaction *out, iso_error *err)
{
    const size_t size = iso_model_field_size(model);
    for (int c = 0; c < model->components; c++) {
        if (!(iso_condition_components(model, &model->conditions[condition]) >> c & 1)) continue;
        iso_integral_spec spec = {.over = ISO_OVER_SPRING, .condition = condition, .on_field = true};
        spec.text[c] = "1";
        iso_status status = iso_model_integrate(model, &spec, -1, out->stiffness + c * size, err);
        spec.over = ISO_OVER_BALLAST;
        if (status == ISO_OK) status = iso_model_integrate(model, &spec, -1, out->mass + c * size, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status add_support(iso_supports *s, const iso_model *model, size_t condition, iso_error *err)
{
    const size_t size = iso_model_field_size(model), all = size * model->components;
    double *fields = iso_doubles(3 * all);
    if (!fields) return iso_no_memory(err, "the supports");
    const iso_reaction reaction = {fields, fields + all, fields + 2 * all};
    iso_status status = model->kind->reaction ? model->kind->reaction(model, condition, &reaction, err) : ISO_OK;
    if (status == ISO_OK && iso_model_holds(model, condition)) status = add_springs(model, condition, &reaction, err);
    if (status != ISO_OK) goto done;
    for (int c = 0; c < model->components; c++) {
        const size_t row = s->count * model->components + c;
        if (!add_row(&s->stiffness, row, model, reaction.stiffness + c * size) ||
            !add_row(&s->mass, row, model, reaction.mass + c * size)) {
            status = iso_no_memory(err, "the supports");
            goto done;
        }
        for (size_t i = 0; i < size; i++)
            if (reaction.share[c * size + i] != 0) s->owner[i] = (int)row;
    }
    s->conditions[s->count++] = condition;
done:
    free(fields);
    return status;
}

iso_status iso_supports_init(iso_supports *s, const iso_model *model, iso_error *err)
{
    const size_t size = iso_model_field_size(model), columns = model->dofs + model->driven;
    size_t count = 0;
    for (size_t k = 0; k < model->condition_count; k++)
        count += model->conditions[k].type == ISO_DIRICHLET;
    *s = (iso_supports){0};
    if (!count) return ISO_OK;
    s->conditions = calloc(count, sizeof *s->conditions);
    s->owner = malloc(size * sizeof *s->owner);
    if (!s->conditions || !s->owner) return iso_no_memory(err, "the supports");
    memset(s->owner, -1, size * sizeof *s->owner);
    iso_status status = iso_csr_init(&s->stiffness, count * model->components, columns, 0, err);
    if (status == ISO_OK) status = iso_csr_init(&s->mass, count * model->components, columns, 0, err);
    if (status != ISO_OK) return status;
    for (size_t k = 0; k < model->condition_count; k++)
        if (model->conditions[k].type == ISO_DIRICHLET && (status = add_support(s, model, k, err)) != ISO_OK)
            return status;
    return ISO_OK;
}

void iso_supports_release(iso_supports *s)
{
    iso_csr_release(&s->stiffness);
    iso_csr_release(&s->mass);
    free(s->conditions);
    free(s->owner);
}
