/* "end_time": "auto": until the loads stop changing, and then long enough to see the body ring. */
#include "api/job/sections.h"

#include <math.h>

/* The largest response comes within a period or so of the load's end; two more show how it decays. After a slow load
 * that is too short to see on a plot, so the run also goes on for a share of the load's length. */
static const double periods_after = 3, share_after = 0.25;

/* The expression has been checked, so only t can be unknown in it. */
static bool mentions_time(const char *expression)
{
    iso_error ignored;
    return expression && iso_expression_check(expression, "x y z", &ignored) != ISO_OK;
}

/* When a load last changes. A formula in t may never stop. */
static double end_of(const iso_load *load)
{
    double end = 0;
    for (size_t i = 0; i < load->count; i++) {
        const iso_term *term = &load->terms[i];
        bool formula = mentions_time(term->time);
        for (int c = 0; c < term->space.count; c++)
            formula = formula || mentions_time(term->space.component[c]);
        end = fmax(end, formula ? INFINITY : term->curve.half_sine);
        size_t last = term->curve.count;
        while (last > 1 && term->curve.rows[2 * last - 1] == term->curve.rows[2 * last - 3])
            last--;
        if (last > 1) end = fmax(end, term->curve.rows[2 * last - 2]);
    }
    return end;
}

static double end_of_loads(const api_job *job)
{
    const iso_dynamics_spec *spec = &job->dynamics;
    double end = fmax(end_of(&spec->source), fmax(end_of(&spec->gravity), end_of(&spec->base_acceleration)));
    for (size_t i = 0; i < spec->point_force_count; i++)
        end = fmax(end, end_of(&spec->point_forces[i].value));
    for (size_t i = 0; i < job->model_spec.condition_count; i++)
        end = fmax(end, end_of(&job->model_spec.conditions[i].value));
    return end;
}

/* Upwards to two digits, which reads well and hides the eigensolver's round-off. */
static double rounded(double time)
{
    const double scale = pow(10, 1 - floor(log10(time)));
    return ceil(time * scale) / scale;
}

void api_settle_end_time(api_job *job)
{
    api_reader *r = &job->reader;
    const cJSON *field = api_get(api_get(r->root, "dynamics"), "end_time");
    if (r->failed || !api_is_word(field, "auto")) return;
    const double loads = end_of_loads(job);
    if (isinf(loads)) {
        api_refuse(r, field, "a load is a formula in t, so nothing tells when it ends; give the end time");
        return;
    }
    double period;
    iso_error err;
    if (!api_accept(r, iso_model_first_period(job->model, &period, &err), "/dynamics/end_time", &err)) return;
    const double end = rounded(loads + fmax(periods_after * period, share_after * loads));
    job->dynamics.horizon.end_time = end;
    for (size_t i = 0; i < job->method_count; i++)
        job->methods[i].spec.horizon.end_time = end;
    api_enter(r, "/dynamics");
    if (iso_model_describe(job->model).stage == ISO_ASSEMBLED) api_number_or(r, NULL, "end_time", end);
}
