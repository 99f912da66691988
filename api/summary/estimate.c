#include "api/summary/estimate.h"

#include "api/job/loads.h"
#include "api/run/sizes.h"

/* Bytes, measured on the examples. */
enum {
    NUMBER_TEXT = 19,  /* a sample or an eigenvalue in a result */
    FIELD_TEXT = 9,    /* a value in fields.json */
    FIELD_MESH = 6,    /* a point there with its cells, as a count of values */
    MATRIX_ENTRY = 32, /* a line of a Matrix Market file */
    VTK_POINT = 30,    /* a point with its share of the cells */
    VTK_VALUE = 7,
    METHOD_TEXT = 1 << 12 /* the rest of a method's result, with its rows in the database */
};
static const double SECONDS_PER_BYTE = 4e-9; /* to format or compress, and write */

/* The largest of several needs that do not coincide, and the field that causes it. */
typedef struct {
    double bytes;
    const char *what;
    api_pointer pointer;
} need;

static void consider(need *largest, double bytes, const char *what, const char *pointer)
{
    if (bytes <= largest->bytes) return;
    *largest = (need){bytes, what, {""}};
    api_pointer_extend(&largest->pointer, pointer);
}

typedef struct {
    const api_job *job;
    iso_model_info model;
    need largest;          /* of the stages of the methods */
    double spare, limit;   /* as in iso_forecast */
    double numbers;        /* in the result */
    double fields, states; /* modes and snapshots of all methods; the bytes of a reference's */
    double matrix_entries;
    double seconds, assembly_seconds;
} tally;

static double field_bytes(const tally *t)
{
    return (double)sizeof(double) * (double)t->model.dofs;
}

static void add_spectrum(tally *t, const iso_forecast *f)
{
    const api_spectrum *s = &t->job->spectrum;
    const double n = (double)t->model.dofs, lowest = fmin((double)s->lowest, n), highest = fmin((double)s->highest, n);
    const double modes = fmin((double)s->modes, lowest) + fmin((double)s->modes, highest);
    consider(&t->largest, f->lowest_memory, "so many eigenvectors", "/spectrum/lowest");
    consider(&t->largest, f->highest_memory, "so many eigenvectors", "/spectrum/highest");
    consider(&t->largest, f->full_memory, "the full spectrum", "/spectrum/full");
    t->numbers += 2 * lowest + highest + (s->full ? n : 0);
    t->fields += modes;
}

static void add_dynamics(tally *t, const iso_forecast *f, bool is_reference)
{
    const api_job *job = t->job;
    const double snapshots = fmin((double)job->dynamics.snapshots, f->steps + 1);
    const bool whole = f->samples <= (double)api_most_samples(job, true);
    const double numbers = f->samples * (double)api_series_count(job, whole);
    consider(&t->largest, f->superposed_memory, "superposing so many modes", "/dynamics/modes");
    consider(&t->largest, f->damped_memory, "damping so many modes", "/dynamics/damping/modes");
    consider(&t->largest, snapshots * field_bytes(t), "the snapshots", "/dynamics/snapshots");
    consider(&t->largest, numbers * sizeof(double), "the history", "/dynamics/samples");
    if (is_reference) t->states = f->samples * field_bytes(t);
    t->numbers += numbers;
    t->fields += snapshots + (job->dynamics.peaks == ISO_WANTED && job->geometry);
}

static void add_method(tally *t, size_t index)
{
    const api_job *job = t->job;
    const bool compared = job->reference != API_NO_REFERENCE && job->method_count > 1;
    iso_dynamics_spec dynamics = job->dynamics;
    dynamics.keep_states = compared;
    const iso_workload workload = {job->spectrum.lowest, job->spectrum.highest, job->spectrum.full,
                                   job->has_dynamics ? &dynamics : NULL};
    const iso_forecast f = iso_method_forecast(job->model, &job->methods[index].spec, &workload);
    api_pointer rank = {"/methods"};
    api_pointer_add_index(&rank, index);
    api_pointer_extend(&rank, "/deflation/rank");
    consider(&t->largest, f.deflation_memory, "deflating so many modes", rank.text);
    add_spectrum(t, &f);
    if (job->has_dynamics) add_dynamics(t, &f, compared && (int)index == job->reference);
    t->matrix_entries += f.lumped_entries + (index == 0 ? f.stiffness_entries + f.mass_entries : 0);
    t->seconds += f.seconds;
    t->assembly_seconds = f.assembly_seconds;
    t->spare = fmax(t->spare, f.spare_memory);
    t->limit = f.memory_limit;
}

static double export_bytes(const tally *t)
{
    const api_job *job = t->job;
    const double vtk_points = (double)api_vtk_points(&t->model), width = api_field_width(&t->model);
    const double values = api_is_engineering(job) ? width : t->model.components;
    const double meshes = fmax(fmin(t->fields, (double)(job->method_count * (job->dynamics.snapshots + 1))), 1);
    const double per_point = fmax(t->fields, 1) * width, field_points = (double)api_field_points(&t->model, per_point);
    const double field_values = fmin(field_points * per_point, API_MOST_FIELD_VALUES) + FIELD_MESH * field_points;
    return (t->fields > 0 ? FIELD_TEXT * field_values : 0) +
           (job->export_matrices ? MATRIX_ENTRY * t->matrix_entries : 0) +
           (job->export_vtk ? vtk_points * (VTK_POINT * meshes + VTK_VALUE * values * t->fields) : 0);
}

/* A result's text grows with each method, and is printed once more at the end. A server keeps its numbers twice, in the
 * document and as rows, and so does the worker's record until all of it is stored. */
bool api_estimate_job(const api_job *job, api_estimate *estimate, api_problem *problem)
{
    tally t = {.job = job, .model = iso_model_describe(job->model)};
    for (size_t i = 0; i < job->method_count; i++)
        add_method(&t, i);
    const double text = NUMBER_TEXT * t.numbers, exports = export_bytes(&t);
    const double needed = t.model.memory + t.states + fmax(t.largest.bytes + text, 2 * text);
    *estimate = (api_estimate){.memory = needed + t.spare <= t.limit ? needed + t.spare : needed,
                               .stored = 2 * text + exports + METHOD_TEXT * (double)job->method_count,
                               .passing = 2 * text,
                               .seconds = t.assembly_seconds + t.seconds + SECONDS_PER_BYTE * (text + exports),
                               .assembly_seconds = t.assembly_seconds};
    if (needed <= t.limit) return true;
    const double share = job->part.accuracy > 0 ? job->part.grid.least_share : 1; /* a search stops where memory ends */
    const double least = share * (t.model.memory + t.states) + fmax(share * t.largest.bytes + text, 2 * text);
    if (least <= t.limit) {
        estimate->memory = t.limit;
        return true;
    }
    consider(&t.largest, 2 * text, "the histories in the result", "/dynamics/samples");
    consider(&t.largest, t.states, "the states of the reference", "/dynamics/samples");
    consider(&t.largest, t.model.memory, "the model", job->geometry ? "/discretization" : "/matrices");
    return api_fail(problem, API_INVALID, t.largest.pointer.text,
                    "the job would need about %.*f GB of memory, most of all for %s, and %.3g GB is available",
                    least >= 1e11  ? 0
                    : least >= 1e9 ? 1
                                   : 3,
                    least / 1e9, t.largest.what, t.limit / 1e9);
}

void api_estimate_add(api_estimate *sweep, const api_estimate *run)
{
    sweep->memory = fmax(sweep->memory, run->memory);
    sweep->stored += run->stored;
    sweep->passing = fmax(sweep->passing, run->passing);
    sweep->seconds += run->seconds;
    sweep->assembly_seconds += run->assembly_seconds;
}

void api_put_estimate(api_builder *b, cJSON *summary, const api_estimate *estimate)
{
    api_put_number(b, summary, "memory", round(estimate->memory));
    api_put_number(b, summary, "disk", round(estimate->stored + estimate->passing));
    api_put_number(b, summary, "seconds", estimate->seconds);
}
