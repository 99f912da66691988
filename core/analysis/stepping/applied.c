#include "core/analysis/stepping/applied.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 1024 }; /* entries of a few vectors that stay in the first cache together */

iso_status iso_forcing_plan(iso_forcing *f, double dt, size_t steps, iso_error *err)
{
    for (iso_forcing_term *t = f->terms; t < f->terms + f->count; t++) {
        const iso_status status = iso_averaging_plan(&t->averaging, &t->signal, dt, steps, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

typedef struct {
    iso_forcing *f;
    iso_forcing_term *term;
    double scale;
    iso_status status;
    iso_error *err;
} arrival;

static void add_node(void *context, double time, double weight)
{
    arrival *a = context;
    iso_forcing_term *t = a->term;
    if (a->status != ISO_OK) return;
    const double value = t->integral ? iso_signal_factor(&t->signal, time) : iso_signal_value(&t->signal, time);
    if (!isfinite(value))
        a->status = iso_forcing_not_finite(t, time, a->err);
    else if (t->integral)
        a->status = iso_forcing_integrate(a->f, t, time, a->scale * weight * value, a->f->varying, a->err);
    else
        t->weight += a->scale * weight * value;
}

/* Between two steps, a term that is averaged has the mean of theirs. */
static iso_status arrive(iso_forcing *f, size_t step, bool between, iso_error *err)
{
    if (f->varying) {
        double *spare = f->earlier_varying;
        f->earlier_varying = f->varying;
        f->varying = memset(spare, 0, (f->n + iso_forcing_tail(f)) * sizeof *spare);
    }
    arrival a = {.f = f, .err = err};
    for (a.term = f->terms; a.term < f->terms + f->count; a.term++) {
        const iso_averaging *averaging = &a.term->averaging;
        a.term->earlier_weight = a.term->weight;
        a.term->weight = 0;
        a.scale = between && averaging->count ? 0.5 : 1;
        if (!averaging->count) add_node(&a, ((double)step + between / 2.0) * averaging->dt, 1);
        for (size_t k = step; averaging->count && k <= step + between; k++)
            iso_averaging_nodes(averaging, &a.term->signal, k, add_node, &a);
    }
    return a.status;
}

iso_status iso_forcing_arrive(iso_forcing *f, size_t step, iso_error *err)
{
    return arrive(f, step, false, err);
}

iso_status iso_forcing_arrive_between(iso_forcing *f, size_t step, iso_error *err)
{
    return arrive(f, step, true, err);
}

void iso_forcing_keep(iso_forcing *f, iso_state *state)
{
    for (iso_forcing_term *t = f->terms; t < f->terms + f->count; t++)
        ISO_KEEP(state, t->weight);
    iso_keep_doubles(state, f->varying, f->n + iso_forcing_tail(f));
}

void iso_forcing_add_to(const iso_forcing *f, size_t first, size_t count, double factor, double *out)
{
    if (f->varying) iso_add(count, factor, f->varying + first, out);
    for (const iso_forcing_term *t = f->terms; t < f->terms + f->count; t++)
        if (t->weight != 0) iso_load_vector_add_to(&t->vector, first, count, factor * t->weight, out);
}

static double dot(const iso_forcing *f, const double *x, const double *y, size_t count)
{
    double sum;
    f->model->machine.kernels->dots((iso_rows){x, 0, 1}, y, count, &sum);
    return sum;
}

static double sparse_dot(const iso_forcing *f, const iso_load_vector *v, const double *x)
{
    double sum = 0;
    for (size_t k = 0; k < v->count; k++)
        if (v->entries[k].place < f->n) sum += v->entries[k].value * x[v->entries[k].place];
    return sum;
}

double iso_forcing_dot(const iso_forcing *f, const double *x)
{
    double sum = f->varying ? dot(f, f->varying, x, f->n) : 0;
    for (const iso_forcing_term *t = f->terms; t < f->terms + f->count; t++)
        if (t->weight != 0)
            sum += t->weight * (t->vector.dense ? dot(f, t->vector.dense, x, f->n) : sparse_dot(f, &t->vector, x));
    return sum;
}

typedef struct {
    const iso_forcing *f;
    size_t dense_end; /* no later term has an array */
    int parts;
    const double *internal, *velocity;
    double *residual;
    double (*power)[ISO_LANES]; /* a cache line for each part */
} application;

static double apply_block(const application *a, size_t first, size_t count)
{
    const iso_forcing *f = a->f;
    const iso_kernels *kernels = f->model->machine.kernels;
    const double *from = a->internal + first, *velocity = a->velocity + first;
    double *out = a->residual + first, power = 0;
    if (f->varying) {
        power = kernels->push(from, -1, f->varying + first, velocity, count, out) +
                dot(f, f->earlier_varying + first, velocity, count);
        from = out;
    }
    for (const iso_forcing_term *t = f->terms; t < f->terms + a->dense_end; t++) {
        if (!t->vector.dense || (t->weight == 0 && t->earlier_weight == 0)) continue;
        power += (t->weight + t->earlier_weight) *
                 kernels->push(from, -t->weight, t->vector.dense + first, velocity, count, out);
        from = out;
    }
    if (from != out) memcpy(out, from, count * sizeof *out);
    return power / 2;
}

static void apply_part(void *context, int part)
{
    const application *a = context;
    const size_t end = iso_part_start(a->f->n, a->parts, part + 1);
    double power = 0;
    for (size_t first = iso_part_start(a->f->n, a->parts, part); first < end; first += BLOCK)
        power += apply_block(a, first, end - first < BLOCK ? end - first : BLOCK);
    a->power[part][0] = power;
}

double iso_forcing_apply(const iso_forcing *f, int parts, const double *internal, const double *velocity,
                         double *residual)
{
    double powers[ISO_MAX_THREADS][ISO_LANES], power = 0;
    size_t dense_end = f->count;
    while (dense_end && !f->terms[dense_end - 1].vector.dense)
        dense_end--;
    iso_pass(&f->model->machine, parts, apply_part,
             &(application){f, dense_end, parts, internal, velocity, residual, powers});
    for (int part = 0; part < parts; part++)
        power += powers[part][0];
    for (const iso_forcing_term *t = f->terms; t < f->terms + f->count; t++) {
        if (t->vector.dense || (t->weight == 0 && t->earlier_weight == 0)) continue;
        power += (t->weight + t->earlier_weight) / 2 * sparse_dot(f, &t->vector, velocity);
        iso_load_vector_add_to(&t->vector, 0, f->n, -t->weight, residual);
    }
    return power;
}
