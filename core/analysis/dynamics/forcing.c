#include "core/analysis/dynamics/forcing.h"

#include "core/base/expression.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct term {
    struct term *next;
    iso_expression *time;
    double *vector;             /* either this, */
    iso_integrator *integrator; /* or this */
    double weight;              /* at the time in hand */
    char pointer[96];
} term;

typedef struct side_list {
    struct side_list *next;
    size_t count;
    iso_domain *domains;
} side_list;

struct iso_forcing {
    const iso_model *model;
    size_t n;
    int *unknown, parts;
    term *terms;
    side_list *sides;
    double *out;
};

iso_forcing *iso_forcing_create(const iso_model *model, size_t first, size_t count)
{
    const size_t size = model->space ? iso_model_field_size(model) : 0;
    iso_forcing *f = calloc(1, sizeof *f);
    int *unknown = calloc(size + 1, sizeof *unknown);
    if (!f || !unknown) {
        free(f);
        free(unknown);
        return NULL;
    }
    for (size_t i = 0; i < size; i++) {
        const size_t place = (size_t)model->unknown[i] - first;
        unknown[i] = place < count ? (int)place : ISO_ABSENT;
    }
    *f = (iso_forcing){
        .model = model, .n = count, .unknown = unknown, .parts = iso_vector_parts(&model->machine, count)};
    return f;
}

void iso_forcing_free(iso_forcing *f)
{
    if (!f) return;
    for (term *t = f->terms, *next; t; t = next) {
        next = t->next;
        iso_expression_free(t->time);
        iso_integrator_free(t->integrator);
        free(t->vector);
        free(t);
    }
    for (side_list *s = f->sides, *next; s; s = next) {
        next = s->next;
        iso_domains_free(s->domains, s->count);
        free(s);
    }
    free(f->unknown);
    free(f);
}

bool iso_forcing_is_empty(const iso_forcing *f)
{
    return !f->terms;
}

iso_status iso_forcing_sides(iso_forcing *f, const iso_side *sides, size_t count, iso_support *out, iso_error *err)
{
    side_list *list = calloc(1, sizeof *list);
    if (!list) return iso_no_memory(err, "a boundary load");
    *list = (side_list){f->sides, count, calloc(count + 1, sizeof(iso_domain))};
    f->sides = list;
    iso_status status = list->domains ? ISO_OK : iso_no_memory(err, "a boundary load");
    for (size_t k = 0; status == ISO_OK && k < count; k++)
        status = iso_domain_init(&list->domains[k], f->model->space, sides[k], 0, err);
    out->count = count;
    out->domains = list->domains;
    return status;
}

/* A fault with a place of its own, in the geometry or the density, keeps it. */
static iso_status blame(const term *t, const char *field, iso_status status, iso_error *err)
{
    return status != ISO_EINPUT || *err->pointer ? status : iso_within(err, status, "%s/%s", t->pointer, field);
}

static iso_status set_space(iso_forcing *f, term *t, const iso_term *given, iso_integrand *integrand, iso_error *err)
{
    iso_status status = given->values ? ISO_OK : iso_integrator_create(integrand, &t->integrator, err);
    if (status != ISO_OK || (t->integrator && iso_integrator_depends_on_time(t->integrator))) return status;
    if (!(t->vector = iso_doubles(f->n))) return iso_no_memory(err, "a load");
    if (given->values)
        memcpy(t->vector, given->values, f->n * sizeof *t->vector);
    else
        status = iso_integrate_load(t->integrator, 0, 1, t->vector, err);
    iso_integrator_free(t->integrator);
    t->integrator = NULL;
    return status;
}

iso_status iso_forcing_add(iso_forcing *f, const iso_load *load, const iso_support *support, const char *pointer,
                           iso_error *err)
{
    const iso_model *m = f->model;
    for (size_t k = 0; k < load->count; k++) {
        const iso_term *given = &load->terms[k];
        iso_integrand integrand = {.machine = &m->machine,
                                   .domain_count = support->count,
                                   .domains = support->domains,
                                   .components = m->components,
                                   .density = support->by_density ? &m->physics : NULL,
                                   .function_count = iso_model_field_size(m) / m->components,
                                   .unknown = f->unknown,
                                   .unknown_count = f->n};
        iso_status status = iso_function_spread(m, &given->space, support->components, integrand.text, err);
        if (status != ISO_OK) return status;
        for (int c = 0; c < ISO_MAX_DIM; c++)
            if (!(support->acting >> c & 1)) integrand.text[c] = NULL;
        if (!given->values && !integrand.text[0] && !integrand.text[1] && !integrand.text[2]) continue;

        term *t = calloc(1, sizeof *t);
        if (!t) return iso_no_memory(err, "a load");
        t->next = f->terms;
        f->terms = t;
        snprintf(t->pointer, sizeof t->pointer, "%s/%zu", pointer, k);
        status = iso_expression_create(given->time ? given->time : "1", "t", &t->time, err);
        if (status != ISO_OK) return blame(t, "time", status, err);
        status = set_space(f, t, given, &integrand, err);
        if (status != ISO_OK) return blame(t, "space", status, err);
    }
    return ISO_OK;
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
        const iso_status status = t->integrator ? iso_integrate_load(t->integrator, time, t->weight, out, err) : ISO_OK;
        if (status != ISO_OK) return blame(t, "space", status, err);
    }
    return ISO_OK;
}
