/* A run that goes on from a checkpoint gives the same bits as one that never stopped, wherever it stopped. */
#include "api/api.h"
#include "api/json/pointer.h"
#include "tests/support/numerics.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_FILES = 16 };

typedef struct {
    char name[32], *bytes;
    size_t size;
} saved_file;

/* Checkpoints in memory. At pause `stop` they are all saved, and then stay as a killed process would leave them. */
typedef struct {
    saved_file files[MOST_FILES];
    long pauses, stop;
    bool frozen;
    int taken, refused;
} shelf;

static saved_file *find(shelf *s, const char *name)
{
    for (saved_file *f = s->files; f < s->files + MOST_FILES; f++)
        if (strcmp(f->name, name) == 0) return f;
    return NULL;
}

static bool is_due(void *context)
{
    shelf *s = context;
    return ++s->pauses == s->stop;
}

static void offered_all(void *context, bool was_due, bool ending)
{
    (void)ending;
    ((shelf *)context)->frozen |= was_due;
}

static void discard(void *context, const char *name)
{
    shelf *s = context;
    saved_file *f = s->frozen ? NULL : find(s, name);
    if (!f) return;
    free(f->bytes);
    *f = (saved_file){0};
}

static bool offer(void *context, const api_checkpoint *checkpoint)
{
    shelf *s = context;
    if (s->frozen) return false;
    discard(s, checkpoint->name);
    saved_file *f = find(s, "");
    memcpy(f->name, checkpoint->name, sizeof f->name);
    FILE *out = open_memstream(&f->bytes, &f->size);
    assert_true(checkpoint->write(checkpoint->subject, out));
    return fclose(out) == 0;
}

static FILE *open_saved(void *context, const char *name)
{
    const saved_file *f = find(context, name);
    return f ? fmemopen(f->bytes, f->size, "r") : NULL;
}

static void judged(void *context, const char *name, const char *fault)
{
    (void)name;
    shelf *s = context;
    ++*(fault ? &s->refused : &s->taken);
}

static void clear(shelf *s)
{
    for (saved_file *f = s->files; f < s->files + MOST_FILES; f++)
        free(f->bytes);
}

static void drop_timings(cJSON *item)
{
    cJSON *child;
    cJSON_Delete(cJSON_DetachItemViaPointer(item, api_get(item, "timings")));
    cJSON_Delete(cJSON_DetachItemViaPointer(item, api_get(item, "break_even_time")));
    cJSON_ArrayForEach (child, item)
        drop_timings(child);
}

static char folder[] = "/tmp/isodyn-resume-XXXXXX", fields[sizeof folder + 16];

/* The result without its timings, and then fields.json. */
static char *outcome(const char *text, shelf *s)
{
    const api_checkpoints checkpoints = {is_due, offered_all, offer, open_saved, judged, discard, s};
    const api_options options = {.base_dir = ".",
                                 .out_dir = folder,
                                 .resources = {.threads = 2, .eager_threads = true},
                                 .checkpoints = &checkpoints};
    api_problem problem;
    cJSON *job = api_parse(text, strlen(text), &problem), *result = job ? api_run(job, &options, &problem) : NULL;
    if (!result) fail_msg("%s: %s", problem.pointer, problem.detail);
    drop_timings(result);
    char *printed = api_print(result, false), *all;
    size_t size;
    FILE *out = open_memstream(&all, &size), *in = fopen(fields, "r");
    fputs(printed, out);
    for (int c; in && (c = getc_unlocked(in)) != EOF;)
        putc_unlocked(c, out);
    if (in) fclose(in);
    unlink(fields);
    fclose(out);
    free(printed);
    cJSON_Delete(result);
    cJSON_Delete(job);
    return all;
}

/* A slow job tries only every `stride`-th of the stops. */
static void assert_resumes(const char *job, size_t stride)
{
    shelf whole = {.frozen = true};
    char *expected = outcome(job, &whole);
    assert_true(whole.pauses >= 8);
    const long stops[] = {1, 2, whole.pauses * 2 / 5, whole.pauses * 5 / 6, whole.pauses};
    for (size_t k = 0; k < sizeof stops / sizeof *stops; k += stride) {
        shelf s = {.stop = stops[k]};
        free(outcome(job, &s));
        s.pauses = s.stop = 0;
        char *resumed = outcome(job, &s);
        assert_true(s.taken > 0 && s.refused == 0);
        assert_in_range(s.pauses, 1, whole.pauses - stops[k] + 2); /* no step again, but a reference's last pause */
        size_t same = 0;
        while (expected[same] && expected[same] == resumed[same])
            same++;
        if (expected[same] || resumed[same])
            fail_msg("after pause %ld they differ at %.200s", stops[k], resumed + (same > 150 ? same - 150 : 0));
        free(resumed);
        clear(&s);
    }
    free(expected);
}

#define JOB(...) #__VA_ARGS__

/* clang-format off */
static const char SEVERAL_METHODS[] = JOB({
    "geometry": {"builtin": "plate-with-hole"}, "discretization": {"degree": 2, "subdivisions": 5},
    "boundary": [{"type": "dirichlet", "on": "u0", "value": "0.1*sin(3*t)*x"}, {"type": "neumann", "on": "v1", "value": "t"}],
    "methods": [{"mass": "row-sum", "deflation": {"rank": 4}}, {"mass": "consistent"}, {"mass": "corrected-1"}],
    "spectrum": {"lowest": 3, "modes": 1},
    "dynamics": {"end_time": 1, "initial_velocity": "x*y", "source": "sin(x*t)", "exact": "t*x", "probes": [[-2, 2]],
                 "snapshots": 3, "samples": 7, "reference": 1}});

static const char EVERY_LOAD[] = JOB({
    "geometry": {"builtin": "box", "parameters": {"size": [1, 0.2]}, "unit": "m"},
    "discretization": {"degree": 2, "subdivisions": [6, 2]}, "physics": {"material": "steel"},
    "boundary": [{"type": "dirichlet", "on": "u0"}, {"type": "pressure", "on": "v1", "value": [{"space": 1e5, "time": {"half_sine": 2e-4}}]},
                 {"type": "mass", "on": "u1", "value": 50}],
    "methods": [{"mass": "row-sum"}, {"mass": "consistent"}],
    "dynamics": {"end_time": 1e-3, "damping": {"ratio": 0.05, "modes": 3}, "gravity": [0, -9.8], "probes": [[0.5, 0.1]],
                 "base_acceleration": [{"space": [0, 100], "time": {"table": [[0, 0], [3e-4, 1], [6e-4, 0]]}}],
                 "point_forces": [{"point": [0.9, 0.1], "value": [0, 1e3]}], "snapshots": 2, "samples": 23}});

static const char DRIVEN_CUT[] = JOB({
    "geometry": {"builtin": "rotated-square"}, "discretization": {"degree": 2, "subdivisions": 10},
    "boundary": [{"type": "dirichlet", "on": "cut", "value": "x*t*t"}], "methods": [{"mass": "corrected-1"}],
    "dynamics": {"end_time": 0.5, "damping": {"mass": 0.5, "stiffness": 1e-3}, "probes": [[0.5, 0.5]]}});

#define FACET(a, b, c) "facet normal 0 0 0 outer loop vertex " a " vertex " b " vertex " c " endloop endfacet\\n"
static const char PART[] = "{\"geometry\": {\"unit\": \"cm\", \"text\": \"solid\\n"
    FACET("0 0 0", "0 2 0", "3 0 0") FACET("0 0 0", "3 0 0", "0 0 4")
    FACET("0 0 0", "0 0 4", "0 2 0") FACET("3 0 0", "0 2 0", "0 0 4") "endsolid\"}," JOB(
    "physics": {"material": "steel"}, "boundary": [{"type": "dirichlet", "on": {"near": [0.01, 0.005, 0]}}],
    "discretization": {"accuracy": 0.2}, "spectrum": {"lowest": 2}, "methods": [{"mass": "corrected-1"}],
    "dynamics": {"end_time": 2e-6, "safety": 0.85, "gravity": [0, 0, -9.8], "samples": 6, "peaks": false}) "}";

static const char SUPERPOSED[] = JOB({
    "geometry": {"builtin": "box", "parameters": {"size": [1, 0.2]}, "unit": "m"},
    "discretization": {"degree": 2, "subdivisions": [12, 4]}, "physics": {"material": "steel"},
    "boundary": [{"type": "dirichlet", "on": "u0"}],
    "dynamics": {"end_time": 0.02, "integrator": "modal", "damping": {"ratio": 0.05}, "probes": [[0.5, 0.1]],
                 "base_acceleration": [{"space": [0, 100], "time": {"half_sine": 0.011}}], "snapshots": 3, "samples": 40}});
/* clang-format on */

static void a_job_resumes(void **job)
{
    assert_resumes(*job, *job == PART ? 3 : 1);
}

static void what_does_not_fit_the_run_means_a_fresh_start(void **state)
{
    (void)state;
    shelf none = {.frozen = true}, s = {.stop = 5};
    char *expected = outcome(DRIVEN_CUT, &none);
    free(outcome(DRIVEN_CUT, &s));
    saved_file *steps = find(&s, "steps-0");
    assert_non_null(steps);
    for (int fault = 1; steps && steps->bytes && fault <= 2; fault++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.*): the run has saved this file. */
        steps->bytes[0] ^= 1;             /* another number of unknowns, and then the right one again */
        if (fault == 2) steps->size /= 2; /* which is noticed only once the state is spoilt */
        char *afresh = outcome(DRIVEN_CUT, &s);
        assert_true(s.refused == fault && s.taken == 0);
        assert_string_equal(afresh, expected);
        free(afresh);
    }
    assert_int_equal(s.refused, 2);
    clear(&s);
    free(expected);
}

#define RESUMES(job)                                                                                                   \
    {                                                                                                                  \
#job "_resumes", a_job_resumes, NULL, NULL, (void *)(job)                                                      \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        RESUMES(SEVERAL_METHODS), RESUMES(EVERY_LOAD), RESUMES(DRIVEN_CUT),
        RESUMES(SUPERPOSED),      RESUMES(PART),       cmocka_unit_test(what_does_not_fit_the_run_means_a_fresh_start)};
    if (!mkdtemp(folder)) return EXIT_FAILURE;
    snprintf(fields, sizeof fields, "%s/fields.json", folder);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    rmdir(folder);
    return failures;
}
