#include "core/analysis/dynamics/forcing.h"

#include "core/base/expression.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct term {
    struct term *next;
    iso_expression *time;
    double *vector;         /* either this, */
    iso_integral *integral; /* or this */
    double weight;          /* at the time in hand */
    char pointer[96];
} term;

struct iso_forcing {
    const iso_model *model;
    size_t n;
    int parts;
    term *terms;
    double *out;
};

iso_forcing *iso_forcing_create(const iso_model *model, size_t count)
{
    iso_forcing *f = malloc(sizeof *f);
    if (f) *f = (iso_forcing){.model = model, .n = count, .parts = iso_vector_parts(&model->machine, count)};
    return f;
}

void iso_forcing_free(iso_forcing *f)
{
    if (!f) return;
    for (term *t = f->terms, *next; t; t = next) {
        next = t->next;
        iso_expression_free(t->time);
        if (t->integral) t->integral->release(t->integral);
        free(t->vector);
        free(t);
    }
    free(f);
}

bool iso_forcing_is_empty(const iso_forcing *f)
{
    return !f->terms;
}

/* A fault with a place of its own, in the geometry or the density, keeps it. */
static iso_status blame(const term *t, const char *field, iso_status status, iso_error *err)
{
    return status != ISO_EINPUT || *err->pointer ? status : iso_within(err, status, "%s/%s", t->pointer, field);
}

static iso_status set_space(iso_forcing *f, term *t, const double *values, const iso_integral_spec *spec,
                            iso_error *err)
{
    iso_status status = values ? ISO_OK : f->model->kind->integral(f->model, spec, &t->integral, err);
    if (status != ISO_OK || (!values && (!t->integral || t->integral->depends_on_time))) return status;
    if (!(t->vector = iso_doubles(f->n))) return iso_no_memory(err, "a load");
    if (values) {
        memcpy(t->vector, values, f->n * sizeof *t->vector);
    } else {
        status = t->integral->add(t->integral, 0, 1, t->vector, err);
        t->integral->release(t->integral);
        t->integral = NULL;
    }
    return status;
}

iso_status iso_forcing_add(iso_forcing *f, const iso_load *load, iso_support support, const char *pointer,
                           iso_error *err)
{
    const iso_model *m = f->model;
    for (size_t k = 0; k < load->count; k++) {
        const iso_term *given = &load->terms[k];
        iso_integral_spec integrand = {.over = support.over, .condition = support.condition};
        iso_status status = iso_function_spread(m, &given->space, support.components, integrand.text, err);
        if (status != ISO_OK) return status;
        for (int c = 0; c < ISO_MAX_DIM; c++)
            if (!(support.acting >> c & 1)) integrand.text[c] = NULL;
        if (!given->values && !integrand.text[0] && !integrand.text[1] && !integrand.text[2]) continue;

        term *t = calloc(1, sizeof *t);
        if (!t) return iso_no_memory(err, "a load");
        t->next = f->terms;
        f->terms = t;
        snprintf(t->pointer, sizeof t->pointer, "%s/%zu", pointer, k);
        status = iso_expression_create(given->time ? given->time : "1", "t", &t->time, err);
        if (status != ISO_OK) return blame(t, "time", status, err);
        status = set_space(f, t, given->values, &integrand, err);
        if (status != ISO_OK) return blame(t, "space", status, err);
    }
    return ISO_OK;
}

iso_status iso_forcing_add_condition(iso_forcing *f, size_t condition, iso_measure over, unsigned acting,
                                     iso_error *err)
{
    const iso_condition *given = &f->model->conditions[condition];
    char pointer[48];
    snprintf(pointer, sizeof pointer, "/boundary/%zu/value", condition);
    const iso_support support = {over, condition, iso_condition_components(f->model, given), acting};
    return iso_forcing_add(f, &given->value, support, pointer, err);
}

static void sum_vectors(void *context, int part)
{
    const iso_forcing *f = context;
    const size_t first = iso_part_start(f->n, f->parts, part), count = iso_part_start(f->n, f->parts, part + 1) - first;
    bool started = false;
    for (const term *t = f->terms; t; t = t->next) {
        if (!t->vector) continue;
        f->model->machine.kernels->combine((iso_rows){t->vector + first, 0, 1}, &t->weight, count, f->out + first,
                                           started);
        started = true;
    }
    if (!started) memset(f->out + first, 0, count * sizeof *f->out);
}

iso_status iso_forcing_evaluate(iso_forcing *f, double time, double factor, double *out, iso_error *err)
{
    for (term *t = f->terms; t; t = t->next) {
        t->weight = factor * iso_expression_value(t->time, &time);
        if (!isfinite(t->weight))
            return blame(t, "time", iso_refuse(err, "", "the function of time is not finite at t = %.6g", time), err);
    }
    f->out = out;
    iso_pass(&f->model->machine, f->parts, sum_vectors, f);
    for (const term *t = f->terms; t; t = t->next) {
        const iso_status status = t->integral ? t->integral->add(t->integral, time, t->weight, out, err) : ISO_OK;
        if (status != ISO_OK) return blame(t, "space", status, err);
    }
    return ISO_OK;
}
