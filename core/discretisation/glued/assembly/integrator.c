#include "core/discretisation/glued/assembly/integrator.h"

#include "core/discretisation/glued/assembly/assembly.h"
#include "core/discretisation/glued/assembly/charts.h"
#include "core/discretisation/glued/assembly/narrow.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    iso_outcome outcome;
    iso_integrator *whole;
    iso_batch batch;
    iso_expression *function[ISO_MAX_DIM];
    iso_material material;
    double *load; /* the first thread's is the caller's */
    iso_norms squares;
} worker;

struct iso_integrator {
    iso_integrand spec;
    int parts;
    iso_narrow *narrow;
    double time, factor, sign; /* of the integral in hand */
    const double *field;
    iso_batch_visitor *visit;
    worker workers[];
};

static iso_status equip(worker *w, const iso_integrand *spec, iso_error *err)
{
    w->batch.kernels = spec->machine->kernels;
    iso_status status = spec->density ? iso_material_init(&w->material, spec->density, err) : ISO_OK;
    if (status != ISO_OK) return status;
    for (int c = 0; c < spec->components; c++) {
        if (spec->text[c]) status = iso_expression_create(spec->text[c], ISO_POSITION_TIME, &w->function[c], err);
        if (status != ISO_OK) return status;
    }
    if (spec->unknown_count && w != w->whole->workers && !(w->load = iso_doubles(spec->unknown_count)))
        status = iso_no_memory(err, "a load");
    return status;
}

static iso_status watch_for_narrow_features(iso_integrator *it, iso_error *err)
{
    const iso_integrand *spec = &it->spec;
    iso_search_spec search = {.atlas = iso_domain_atlas(spec->domains, spec->domain_count), .doubt = spec->doubt};
    for (int c = 0; c < spec->components; c++) {
        search.function[c] = it->workers->function[c];
        search.text[c] = spec->text[c];
    }
    return iso_narrow_create(&search, spec->machine->kernels, &it->narrow, err);
}

iso_status iso_integrator_create(const iso_integrand *spec, iso_integrator **out, iso_error *err)
{
    double points = 0;
    for (size_t r = 0; r < spec->domain_count; r++)
        points += iso_domain_point_count(&spec->domains[r]);
    /* Sharing costs each thread a vector to clear and to add. */
    const int parts = points < 5000 + (double)spec->unknown_count / 8 ? 1 : spec->machine->threads;
    iso_integrator *it = *out = calloc(1, sizeof *it + parts * sizeof *it->workers);
    if (!it) return iso_no_memory(err, "a load");
    it->spec = *spec;
    iso_status status = ISO_OK;
    while (it->parts < parts) {
        worker *w = &it->workers[it->parts++];
        w->whole = it;
        if ((status = equip(w, spec, err)) != ISO_OK) break;
    }
    if (status == ISO_OK && spec->unknown_count) status = watch_for_narrow_features(it, err);
    if (status == ISO_OK) return ISO_OK;
    iso_integrator_free(it);
    *out = NULL;
    return status;
}

void iso_integrator_free(iso_integrator *it)
{
    for (int part = 0; it && part < it->parts; part++) {
        worker *w = &it->workers[part];
        iso_batch_release(&w->batch);
        iso_material_release(&w->material);
        for (int c = 0; c < ISO_MAX_DIM; c++)
            iso_expression_free(w->function[c]);
        if (part > 0) free(w->load);
    }
    if (it) iso_narrow_free(it->narrow);
    free(it);
}

bool iso_integrator_depends_on_time(const iso_integrator *it)
{
    for (int c = 0; c < ISO_MAX_DIM; c++)
        if (it->workers->function[c] && iso_expression_uses(it->workers->function[c], 3)) return true;
    return false;
}

iso_status iso_integrator_find_spots(iso_integrator *it, double until, iso_spots *spots, iso_error *err)
{
    return it->narrow ? iso_search_spots(iso_narrow_search(it->narrow), until, spots, err) : ISO_OK;
}

static iso_status evaluate(const worker *w, int component, const iso_batch *b, double *values, iso_error *err)
{
    iso_expression *f = w->function[component];
    if (!f) memset(values, 0, b->count * sizeof *values);
    for (size_t q = 0; f && q < b->count; q++) {
        const double at[] = {b->x[0][q], b->x[1][q], b->x[2][q], w->whole->time};
        values[q] = b->measure[q] > 0 ? iso_expression_value(f, at) : 0;
        if (b->scattered && !isfinite(values[q])) values[q] = 0; /* a finer rule may hit a pole */
        if (!isfinite(values[q]))
            return iso_refuse(err, "", "\"%.200s\" is not finite at %s, t = %.6g", w->whole->spec.text[component],
                              iso_batch_place(b, q).text, w->whole->time);
    }
    return ISO_OK;
}

/* One component of it, on a side of a solid or of a plane region. The latter's third tangent is z. */
static double inward_normal(const iso_batch *b, size_t q, int component)
{
    const iso_domain *side = b->domain;
    double tangent[3][3] = {[2] = {0, 0, 1}}, normal[3];
    for (int a = 0; a < side->dim; a++)
        for (int x = 0; x < side->dim; x++)
            tangent[a][x] = b->tangent[a][x][q];
    iso_vec_cross(tangent[(side->side / 2 + 1) % 3], tangent[(side->side / 2 + 2) % 3], normal);
    const double length = iso_vec_norm(normal), sign = side->space->orientation * (side->side % 2 ? -1 : 1);
    return length > 0 ? sign * normal[component] / length : 0;
}

static iso_status add_load(void *context, iso_batch *b, iso_error *err)
{
    worker *w = context;
    const iso_integrand *spec = &w->whole->spec;
    iso_status status = spec->density ? iso_material_evaluate(&w->material, b, err) : ISO_OK;
    const double *weight = spec->density ? w->material.rho : b->measure;
    if (status != ISO_OK) return status;
    for (int c = 0; c < spec->components; c++) {
        if (!w->function[spec->inward ? 0 : c]) continue;
        status = evaluate(w, spec->inward ? 0 : c, b, b->spare[0], err);
        for (size_t q = 0; spec->inward && q < b->count; q++)
            b->spare[0][q] *= inward_normal(b, q, c);
        for (size_t q = 0; q < b->count; q++)
            b->spare[0][q] *= w->whole->sign * w->whole->factor * weight[q];
        const size_t first = c * spec->function_count;
        if (status == ISO_OK && spec->unknown)
            iso_batch_test(b, b->spare[0], spec->unknown + first, spec->first_unknown, spec->unknown_count, w->load);
        else if (status == ISO_OK)
            iso_batch_test(b, b->spare[0], NULL, 0, spec->function_count, w->load + first);
        if (status != ISO_OK) return status;
    }
    return status;
}

static iso_status add_squares(void *context, iso_batch *b, iso_error *err)
{
    worker *w = context;
    const iso_integrand *spec = &w->whole->spec;
    for (int c = 0; c < spec->components; c++) {
        const double *u = b->spare[0], *f = b->spare[1];
        iso_batch_interpolate(b, w->whole->field + c * spec->function_count, b->spare[0]);
        const iso_status status = evaluate(w, c, b, b->spare[1], err);
        if (status != ISO_OK) return status;
        double field = 0, function = 0, difference = 0;
#pragma omp simd reduction(+ : field, function, difference)
        for (size_t q = 0; q < b->count; q++) {
            field += b->measure[q] * u[q] * u[q];
            function += b->measure[q] * f[q] * f[q];
            difference += b->measure[q] * (u[q] - f[q]) * (u[q] - f[q]);
        }
        w->squares.field += field;
        w->squares.function += function;
        w->squares.difference += difference;
    }
    return ISO_OK;
}

/* Many domains are dealt out whole; a few are cut into slabs. */
static void sweep_part(void *context, int part)
{
    iso_integrator *it = context;
    worker *w = &it->workers[part];
    const bool whole = it->spec.domain_count >= 4 * (size_t)it->parts;
    iso_status status = ISO_OK;
    w->squares = (iso_norms){0};
    if (part > 0 && w->load) memset(w->load, 0, it->spec.unknown_count * sizeof *w->load);
    for (size_t r = whole ? part : 0; r < it->spec.domain_count; r += whole ? it->parts : 1) {
        const iso_domain *domain = &it->spec.domains[r];
        const iso_box elements = whole ? iso_domain_elements(domain) : iso_domain_slab(domain, it->parts, part);
        status = iso_batch_attach(&w->batch, domain, &w->outcome.error);
        if (status == ISO_OK) status = iso_batch_sweep(&w->batch, elements, it->visit, w, &w->outcome.error);
        if (status != ISO_OK) break;
    }
    w->outcome.status = status;
}

static iso_status sweep(iso_integrator *it, double time, iso_batch_visitor *visit, iso_error *err)
{
    it->time = time;
    it->visit = visit;
    iso_parallel(it->parts, sweep_part, it);
    return iso_first_failure(&it->workers->outcome, sizeof *it->workers, it->parts, err);
}

iso_status iso_integrate_load(iso_integrator *it, double time, double factor, double *load, iso_error *err)
{
    it->factor = factor;
    it->sign = 1;
    it->workers->load = load;
    it->time = time;
    iso_status status = it->narrow ? iso_narrow_sweep(it->narrow, time, &it->sign, add_load, it->workers, err) : ISO_OK;
    if (status != ISO_OK || (it->narrow && iso_search_found_zero(iso_narrow_search(it->narrow)))) return status;
    status = sweep(it, time, add_load, err);
    for (int part = 1; part < it->parts; part++)
        iso_add(it->spec.unknown_count, 1, it->workers[part].load, load);
    return status;
}

iso_status iso_integrate_norms(iso_integrator *it, double time, const double *field, iso_norms *out, iso_error *err)
{
    it->field = field;
    const iso_status status = sweep(it, time, add_squares, err);
    iso_norms sum = {0};
    for (const worker *w = it->workers; w < it->workers + it->parts; w++) {
        sum.field += w->squares.field;
        sum.function += w->squares.function;
        sum.difference += w->squares.difference;
    }
    *out = (iso_norms){sqrt(sum.field), sqrt(sum.function), sqrt(sum.difference)};
    return status;
}
