#include "core/analysis/loads/forcing.h"

#include "core/analysis/loads/products.h"
#include "core/base/array.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TIME = 3, ALL_COMPONENTS = -1 };
enum { SPARSE_SHARE = 8 };        /* an index costs about as much as this many entries of a stream */
enum { MOST_CANDIDATES = 4096 };  /* of the places at which a field's course in time is watched */
static const double FAINT = 1e-3; /* of its largest size; no tap is spent on less */

void iso_forcing_release(iso_forcing *f)
{
    for (iso_forcing_term *t = f->terms; t < f->terms + f->count; t++) {
        iso_signal_release(&t->signal);
        iso_averaging_release(&t->averaging);
        if (t->integral) t->integral->release(t->integral);
        iso_load_vector_release(&t->vector);
    }
    free(f->terms);
    free(f->field);
    free(f->varying);
    free(f->earlier_varying);
}

/* A fault with a place of its own, in the geometry or the density, keeps it. */
static iso_status blame(const char *pointer, const char *key, iso_status status, iso_error *err)
{
    return status != ISO_EINPUT || *err->pointer ? status : iso_within(err, status, "%s/%s", pointer, key);
}

iso_status iso_forcing_not_finite(const iso_forcing_term *t, double time, iso_error *err)
{
    const bool of_time = !isfinite(iso_signal_factor(&t->signal, time));
    iso_error_set(err, "", "the %s is not finite at t = %.6g", of_time ? "function of time" : "function", time);
    return blame(t->pointer, of_time ? "time" : "space", ISO_EINPUT, err);
}

/* Some functions in a row. */
typedef struct {
    size_t first, end;
} window;

static window window_of(const iso_forcing *f, const iso_integral *integral)
{
    return integral && integral->end ? (window){integral->first, integral->end} : (window){0, f->model->functions};
}

/* Moves f->field, which is zero outside the window, into a vector and its tail, and clears it. */
static void collect(iso_forcing *f, const iso_placing *placing, window touched, iso_load_vector *out)
{
    const iso_model *m = f->model;
    const iso_supports *supports = f->supports;
    const bool moved = placing->over == ISO_OVER_SPRING || placing->over == ISO_OVER_BALLAST;
    size_t own = moved ? 0 : supports->count;
    while (own < supports->count && supports->conditions[own] != placing->condition)
        own++;
    for (int c = 0; c < m->components; c++) {
        double total = 0;
        for (size_t i = c * m->functions + touched.first; i < c * m->functions + touched.end; i++) {
            const double value = f->field[i];
            if (value == 0) continue;
            if ((size_t)m->unknown[i] < f->n) iso_load_vector_put(out, (size_t)m->unknown[i], value);
            if (supports->count && supports->owner[i] >= 0) iso_load_vector_put(out, f->n + supports->owner[i], -value);
            total += value;
            f->field[i] = 0;
        }
        if (own < supports->count) iso_load_vector_put(out, f->n + own * m->components + c, total);
    }
}

/* An integral over a trace is numbered by the driven unknowns already. */
static iso_status add_integral(iso_forcing *f, iso_integral *integral, const iso_placing *placing, double time,
                               double factor, iso_load_vector *out, iso_error *err)
{
    const bool trace = placing->over == ISO_OVER_TRACE;
    double *target = trace && out->dense ? out->dense : f->field;
    const iso_status status = integral->add(integral, time, factor * placing->factor, target, err);
    if (!trace) collect(f, placing, window_of(f, integral), out);
    for (size_t i = 0; trace && !out->dense && i < f->n; i++) {
        if (f->field[i] != 0) iso_load_vector_put(out, i, f->field[i]);
        f->field[i] = 0;
    }
    return status;
}

iso_status iso_forcing_integrate(iso_forcing *f, const iso_forcing_term *t, double time, double factor, double *out,
                                 iso_error *err)
{
    iso_load_vector sum = {.dense = out};
    return blame(t->pointer, "space", add_integral(f, t->integral, &t->placing, time, factor, &sum, err), err);
}

/* One term of a load, on its way in. */
typedef struct {
    iso_forcing *f;
    const iso_term *given;
    const iso_placing *placing;
    const char *text[ISO_MAX_DIM];
    char pointer[96];
    int product;
} entry;

static iso_status new_term(const entry *e, int component, iso_forcing_term **out, iso_error *err)
{
    iso_forcing *f = e->f;
    iso_forcing_term *terms = iso_array_grow(f->terms, f->count, sizeof *terms);
    if (!terms) return iso_no_memory(err, "a load");
    f->terms = terms;
    iso_forcing_term *t = *out = &terms[f->count++];
    *t = (iso_forcing_term){.placing = *e->placing, .given = e->given, .component = component, .product = e->product};
    memcpy(t->pointer, e->pointer, sizeof t->pointer);
    return blame(e->pointer, "time", iso_signal_init(&t->signal, e->given, err), err);
}

/* The term with a vector for this entry, which an earlier placing of it may have begun. With a component, that one's
 * function goes into the signal. */
static iso_status term_for(const entry *e, int component, iso_forcing_term **out, iso_error *err)
{
    iso_forcing *f = e->f;
    for (*out = f->terms + f->first_latest; *out < f->terms + f->count; ++*out)
        if (!(*out)->integral && (*out)->component == component && (*out)->product == e->product &&
            !strcmp((*out)->pointer, e->pointer))
            return ISO_OK;
    iso_status status = new_term(e, component, out, err);
    if (status != ISO_OK || component == ALL_COMPONENTS) return status;
    iso_signal *s = &(*out)->signal;
    status = iso_expression_create(e->text[component], ISO_POSITION_TIME, &s->field[0], err);
    const double *x = e->placing->x;
    s->taps[s->tap_count++] = (iso_tap){s->field[0], {x[0], x[1], x[2]}, 1};
    return status;
}

static iso_integral_spec integral_of(const entry *e, const char *const *text)
{
    const iso_placing *placing = e->placing;
    return (iso_integral_spec){placing->over,
                               placing->condition,
                               {text[0], text[1], text[2]},
                               placing->inward,
                               placing->over != ISO_OVER_TRACE,
                               &e->f->model->doubt};
}

/* For a load at a point and for the base, a function is one number. */
static iso_status number_of(const char *text, const double *x, double *value, iso_error *err)
{
    iso_expression *expression;
    const iso_status status = iso_expression_create(text, ISO_POSITION_TIME, &expression, err);
    if (status != ISO_OK) return status;
    *value = iso_expression_value(expression, (double[]){x[0], x[1], x[2], 0});
    iso_expression_free(expression);
    return isfinite(*value) ? ISO_OK : iso_refuse(err, "", "\"%.200s\" is not finite at the point", text);
}

static iso_status add_numbers(const entry *e, const char *const *text, iso_load_vector *vector, iso_error *err)
{
    iso_forcing *f = e->f;
    const iso_placing *placing = e->placing;
    const int components = f->model->components;
    for (int c = 0; c < components; c++) {
        double value = 0;
        const iso_status status = text[c] ? number_of(text[c], placing->x, &value, err) : ISO_OK;
        if (status != ISO_OK) return status;
        for (int j = 0; placing->point && j < placing->point->count; j++)
            f->field[c * f->model->functions + placing->point->function[j]] += value * placing->point->value[j];
        for (size_t p = 0; placing->of_base && p < f->probe_count; p++)
            iso_load_vector_put(vector, f->n + (f->supports->count + p) * components + c, value);
    }
    collect(f, placing, window_of(f, NULL), vector);
    return ISO_OK;
}

static iso_status settle_vector(const iso_forcing *f, iso_load_vector *v, iso_error *err)
{
    if (v->failed) return iso_no_memory(err, "a load");
    return v->count * SPARSE_SHARE > f->n ? iso_load_vector_fill(v, f->n + iso_forcing_tail(f), err) : ISO_OK;
}

/* `text` does not mention t. */
static iso_status add_steady(const entry *e, int component, const char *const *text, iso_error *err)
{
    iso_forcing_term *t;
    iso_integral *integral = NULL;
    const iso_integral_spec spec = integral_of(e, text);
    iso_status status = term_for(e, component, &t, err);
    if (status == ISO_OK && (e->placing->point || e->placing->of_base)) status = add_numbers(e, text, &t->vector, err);
    if (status == ISO_OK && !e->placing->point)
        status = e->f->model->kind->integral(e->f->model, &spec, &integral, err);
    if (status == ISO_OK && integral) status = add_integral(e->f, integral, e->placing, 0, 1, &t->vector, err);
    if (integral) integral->release(integral);
    return status == ISO_OK ? settle_vector(e->f, &t->vector, err) : status;
}

/* For a model made of matrices. An acceleration is multiplied by the mass. */
static iso_status add_values(const entry *e, iso_error *err)
{
    iso_forcing *f = e->f;
    iso_forcing_term *t;
    iso_status status = term_for(e, ALL_COMPONENTS, &t, err);
    if (status == ISO_OK) status = iso_load_vector_fill(&t->vector, f->n + iso_forcing_tail(f), err);
    if (status != ISO_OK) return status;
    iso_add(f->model->functions, e->placing->factor, e->given->values, f->field);
    collect(f, e->placing, window_of(f, NULL), &t->vector);
    double *vector = t->vector.dense;
    if (e->placing->over == ISO_OVER_MASS) {
        iso_operator_apply(f->model->mass, memcpy(f->field, vector, f->n * sizeof *f->field), vector);
        memset(f->field, 0, f->n * sizeof *f->field);
    }
    for (size_t p = 0; e->placing->of_base && p < f->probe_count; p++)
        vector[f->n + p] = e->given->values[(size_t)f->probes[3 * p]];
    return ISO_OK;
}

static iso_status add_varying(const entry *e, const char *const *text, iso_error *err)
{
    iso_forcing_term *t;
    iso_integral *integral;
    const iso_integral_spec spec = integral_of(e, text);
    iso_status status = e->f->model->kind->integral(e->f->model, &spec, &integral, err);
    if (status != ISO_OK || !integral) return status;
    status = new_term(e, ALL_COMPONENTS, &t, err);
    if (status != ISO_OK) {
        integral->release(integral);
        return status;
    }
    t->integral = integral;
    for (int c = 0; c < ISO_MAX_DIM; c++)
        if (text[c] && (status = iso_expression_create(text[c], ISO_POSITION_TIME, &t->signal.field[c], err)) != ISO_OK)
            return status;
    return ISO_OK;
}

/* Leaves *whole set if the component's expression cannot be taken apart. */
static iso_status add_products(const entry *e, int component, bool *whole, iso_error *err)
{
    iso_product_text products[ISO_MOST_PRODUCTS];
    const int count = iso_split_products(e->text[component], products);
    entry part = *e;
    *whole = count == 0;
    for (int k = 0; k < count; k++) {
        const char *space[ISO_MAX_DIM] = {0};
        space[component] = products[k].space;
        part.text[component] = products[k].time;
        part.product = k + 1;
        const iso_status status = add_steady(&part, component, space, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

/* Sorts the components into those that are steady, those that depend on time alone, products, and the rest. */
static iso_status add_functions(const entry *e, iso_error *err)
{
    const char *steady[ISO_MAX_DIM] = {0}, *varying[ISO_MAX_DIM] = {0};
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        iso_expression *field;
        if (!e->text[c]) continue;
        iso_status status = iso_expression_create(e->text[c], ISO_POSITION_TIME, &field, err);
        if (status != ISO_OK) return status;
        const bool timed = iso_expression_uses(field, TIME);
        const bool placed = !e->placing->point && (iso_expression_uses(field, 0) || iso_expression_uses(field, 1) ||
                                                   iso_expression_uses(field, 2));
        iso_expression_free(field);
        const char *unit[ISO_MAX_DIM] = {0};
        unit[c] = "1";
        bool whole = !timed;
        if (timed) status = placed ? add_products(e, c, &whole, err) : add_steady(e, c, unit, err);
        if (status != ISO_OK) return status;
        if (whole) (timed ? varying : steady)[c] = e->text[c];
    }
    const iso_status status = steady[0] || steady[1] || steady[2] ? add_steady(e, ALL_COMPONENTS, steady, err) : ISO_OK;
    return status == ISO_OK && (varying[0] || varying[1] || varying[2]) ? add_varying(e, varying, err) : status;
}

static iso_status add_entry(entry *e, iso_error *err)
{
    const iso_model *m = e->f->model;
    const iso_function *space = &e->given->space;
    if (e->given->values) return add_values(e, err);
    iso_status status = ISO_OK;
    if (m->space_dim)
        status = iso_function_spread(m, space, e->placing->components, e->text, err);
    else if (space->count)
        e->text[0] = space->component[0];
    for (int c = 0; c < ISO_MAX_DIM; c++)
        if (!(e->placing->acting >> c & 1)) e->text[c] = NULL;
    return status == ISO_OK ? add_functions(e, err) : status;
}

iso_status iso_forcing_add(iso_forcing *f, const iso_load *load, const iso_placing *placing, const char *pointer,
                           iso_error *err)
{
    if (load->count && !f->field && !(f->field = iso_doubles(iso_model_field_size(f->model))))
        return iso_no_memory(err, "a load");
    if (strcmp(pointer, f->latest) != 0) f->first_latest = f->count;
    snprintf(f->latest, sizeof f->latest, "%s", pointer);
    for (size_t k = 0; k < load->count; k++) {
        entry e = {.f = f, .given = &load->terms[k], .placing = placing};
        snprintf(e.pointer, sizeof e.pointer, "%s/%zu", pointer, k);
        const iso_status status = add_entry(&e, err);
        if (status != ISO_OK) return blame(e.pointer, "space", status, err);
    }
    return ISO_OK;
}

iso_status iso_forcing_add_condition(iso_forcing *f, iso_placing placing, iso_error *err)
{
    const iso_condition *given = &f->model->conditions[placing.condition];
    char pointer[48];
    snprintf(pointer, sizeof pointer, "/boundary/%zu/value", placing.condition);
    placing.components = iso_condition_components(f->model, given);
    return iso_forcing_add(f, &given->value, &placing, pointer, err);
}

/* For each function of its window, the integral over where a term acts, and then those of x, y and z against it. */
static iso_status take_moments(const iso_forcing *f, const iso_forcing_term *t, double *moments, iso_error *err)
{
    static const char *const factors[] = {"1", "x", "y", "z"};
    const iso_measure over = t->placing.over == ISO_OVER_TRACE ? ISO_OVER_SURFACE : t->placing.over;
    const int c = t->signal.field[0] ? 0 : t->signal.field[1] ? 1 : 2;
    const window touched = window_of(f, t->integral);
    const size_t count = touched.end - touched.first;
    double *field = f->field + c * f->model->functions + touched.first;
    for (int k = 0; k < 4; k++) {
        iso_integral_spec spec = {.over = over, .condition = t->placing.condition, .on_field = true};
        spec.text[c] = factors[k];
        const iso_status status = iso_model_integrate(f->model, &spec, 1, f->field, err);
        if (status != ISO_OK) return status;
        memcpy(moments + k * count, field, count * sizeof *moments);
        memset(field, 0, count * sizeof *field);
    }
    return ISO_OK;
}

/* Lists taps at the centroids of some functions. The weight of each is a bound on the field there. */
static size_t list_candidates(const iso_signal *s, const double *moments, size_t functions, double end, iso_tap *out)
{
    size_t touched = 0, count = 0;
    for (size_t i = 0; i < functions; i++)
        touched += moments[i] > 0;
    const size_t stride = touched / MOST_CANDIDATES + 1;
    for (size_t i = 0, seen = 0; i < functions; i++) {
        if (!(moments[i] > 0) || seen++ % stride) continue;
        iso_range at[] = {[TIME] = {.high = end, .step = end}};
        for (int a = 0; a < 3; a++)
            at[a].low = at[a].high = moments[(a + 1) * functions + i] / moments[i];
        for (int c = 0; c < ISO_MAX_DIM; c++) {
            const iso_range range = s->field[c] ? iso_expression_range(s->field[c], at) : (iso_range){0};
            const double size = fmax(-range.low, range.high);
            if (size > 0) out[count++] = (iso_tap){s->field[c], {at[0].low, at[1].low, at[2].low}, size};
        }
    }
    return count;
}

/* Spreads the taps over the places where the field acts. Their weights differ, so that no symmetry cancels their sum.
 */
static void choose_taps(iso_signal *s, iso_tap *candidates, size_t count, int room)
{
    double largest = 0;
    size_t strong = 0;
    for (size_t k = 0; k < count; k++)
        if (isfinite(candidates[k].weight)) largest = fmax(largest, candidates[k].weight);
    for (size_t k = 0; k < count; k++)
        if (candidates[k].weight >= FAINT * largest) candidates[strong++] = candidates[k];
    s->tap_count = strong < (size_t)room ? (int)strong : room;
    for (int k = 0; k < s->tap_count; k++) {
        const double scatter = fmod((k + 1) * (sqrt(5) - 1) / 2, 1);
        s->taps[k] = candidates[(size_t)((k + scatter) * (double)strong / s->tap_count)];
        s->taps[k].weight = 0.5 + scatter;
    }
}

/* A blow that is narrow as well as short may act at none of the centroids. */
static void add_spot_taps(iso_signal *s, const iso_spots *spots, double end)
{
    for (int k = 0; k < spots->count; k++) {
        const double *x = spots->x[k];
        const iso_range at[] = {
            {.low = x[0], .high = x[0]}, {.low = x[1], .high = x[1]}, {.low = x[2], .high = x[2]}, {.high = end}};
        double largest = 0;
        for (int c = 0; c < ISO_MAX_DIM; c++) {
            const iso_range range = s->field[c] ? iso_expression_range(s->field[c], at) : (iso_range){0};
            if (!(fmax(-range.low, range.high) > largest)) continue;
            largest = fmax(-range.low, range.high);
            s->taps[s->tap_count] = (iso_tap){s->field[c], {x[0], x[1], x[2]}, 0.5 + fmod(k * M_SQRT2, 1)};
        }
        s->tap_count += largest > 0;
    }
}

static iso_status watch_field(iso_forcing *f, iso_forcing_term *t, double end, iso_error *err)
{
    const window touched = window_of(f, t->integral);
    const size_t functions = touched.end - touched.first, size = f->n + iso_forcing_tail(f);
    double *moments = iso_doubles(4 * functions);
    iso_tap *candidates =
        calloc(ISO_MAX_DIM * (functions < MOST_CANDIDATES ? functions : MOST_CANDIDATES), sizeof *candidates);
    if (!f->varying) f->varying = iso_doubles(size);
    if (!f->earlier_varying) f->earlier_varying = iso_doubles(size);
    iso_spots spots = {0};
    iso_status status = moments && candidates && f->varying && f->earlier_varying ? take_moments(f, t, moments, err)
                                                                                  : iso_no_memory(err, "a load");
    if (status == ISO_OK) status = t->integral->find_spots(t->integral, end, &spots, err);
    if (status == ISO_OK) {
        choose_taps(&t->signal, candidates, list_candidates(&t->signal, moments, functions, end, candidates),
                    ISO_MAX_TAPS - spots.count);
        add_spot_taps(&t->signal, &spots, end);
    }
    free(moments);
    free(candidates);
    return status;
}

iso_status iso_forcing_complete(iso_forcing *f, double end, iso_error *err)
{
    for (iso_forcing_term *t = f->terms; t < f->terms + f->count; t++) {
        const iso_status status = t->integral ? watch_field(f, t, end, err) : ISO_OK;
        if (status != ISO_OK) return status;
        iso_signal_measure(&t->signal, end);
    }
    return ISO_OK;
}
