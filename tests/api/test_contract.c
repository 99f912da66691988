/* The parts of api.h that the command line does not reach. */
#include "api/api.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SQUARE "'geometry': {'builtin': 'square'}, 'discretization': {'degree': 2, 'subdivisions': 4}"

static const api_options no_options;

/* JSON written with single quotes. */
static cJSON *json(const char *quoted)
{
    char text[1024];
    api_problem problem;
    size_t size = 0;
    for (; quoted[size]; size++)
        text[size] = (char)(quoted[size] == '\'' ? '"' : quoted[size]);
    return api_parse(text, size, &problem);
}

static const cJSON *get(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static void assert_same(const cJSON *document, const char *quoted)
{
    cJSON *expected = json(quoted);
    assert_true(cJSON_Compare(document, expected, true));
    cJSON_Delete(expected);
}

static void a_run_takes_its_values_and_creates_missing_keys(void **state)
{
    (void)state;
    api_problem problem;
    cJSON *values, *job = json("{'a': [1, {'b': 2}], 'sweep': {'/a/1/b': [null, 4], '/c/d~1e': [5, 6, 7]}}");
    assert_int_equal(api_sweep_size(job), 6);
    cJSON *run = api_sweep_run(job, 4, &values, &problem), *first = api_sweep_run(job, 0, NULL, &problem);
    assert_same(run, "{'a': [1, {'b': 4}], 'c': {'d/e': 6}}");
    assert_same(values, "{'/a/1/b': 4, '/c/d~1e': 6}");
    assert_same(first, "{'a': [1, {}], 'c': {'d/e': 5}}");
    assert_null(api_sweep_run(job, 6, NULL, &problem));
    cJSON_Delete(first);
    cJSON_Delete(run);
    cJSON_Delete(values);
    cJSON_Delete(job);
}

static void without_a_folder_no_file_is_opened(void **state)
{
    (void)state;
    api_problem problem;
    cJSON *job = json("{'geometry': {'file': 'Makefile'}, 'discretization': {'degree': 2, 'subdivisions': 4}}");
    assert_null(api_validate(job, &no_options, ISO_CHECKED, &problem));
    assert_string_equal(problem.pointer, "/geometry/file");
    assert_non_null(strstr(problem.detail, "opens no path"));
    cJSON_Delete(job);
}

static void files_are_inlined_in_the_job_and_its_sweep(void **state)
{
    (void)state;
    char folder[] = "/tmp/isodyn-test-XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/f", folder);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs("\xef\xbb\xbf"
          "contents",
          file);
    fclose(file);

    api_problem problem;
    cJSON *job = json("{'geometry': {'file': 'f'}, 'name': {'file': 'f'}, 'sweep': {'/geometry/file': ['f'], "
                      "'/matrices': [{'mass': {'file': 'f'}}]}}");
    cJSON *missing = json("{'sweep': {'/geometry': [{'file': 'f'}, {'file': 'g'}]}}");
    assert_true(api_inline_files(job, folder, &problem));
    assert_same(job, "{'geometry': {'text': 'contents'}, 'name': {'file': 'f'}, 'sweep': {'/geometry/text': "
                     "['contents'], '/matrices': [{'mass': {'text': 'contents'}}]}}");
    assert_false(api_inline_files(missing, folder, &problem));
    assert_string_equal(problem.pointer, "/sweep/~1geometry/1/file");
    cJSON_Delete(missing);
    cJSON_Delete(job);
    unlink(path);
    rmdir(folder);
}

static void a_preview_needs_only_a_geometry(void **state)
{
    (void)state;
    api_problem problem;
    cJSON *job = json("{'geometry': {'builtin': 'square'}, 'boundary': [{'type': 'neumann', 'on': 'v1'}]}");
    cJSON *preview = api_preview(job, &no_options, &problem);
    char *text = api_print(preview, false);
    assert_non_null(text);
    cJSON *parsed = api_parse_own(text, strlen(text), &problem);
    const cJSON *cells = get(get(parsed, "mesh"), "cells");
    assert_null(get(parsed, "dofs"));
    assert_same(get(parsed, "conditions"), "[{'type': 'neumann', 'sides': [{'patch': 0, 'side': 'v1'}]}]");
    assert_true(cJSON_GetArraySize(get(cells, "patch")) > 0);
    assert_int_equal(cJSON_GetArraySize(get(cells, "points")), 3 * cJSON_GetArraySize(get(cells, "patch")));
    cJSON_Delete(parsed);
    free(text);
    cJSON_Delete(preview);
    cJSON_Delete(job);
}

static void exports_without_a_folder_get_a_warning(void **state)
{
    (void)state;
    api_problem problem;
    cJSON *job = json("{" SQUARE ", 'methods': [{'mass': 'consistent'}], 'export': ['matrices']}");
    cJSON *result = api_run(job, &no_options, &problem);
    assert_same(get(cJSON_GetArrayItem(get(result, "warnings"), 0), "code"), "'no-output-folder'");
    assert_same(get(result, "files"), "[]");
    cJSON_Delete(result);
    cJSON_Delete(job);
}

typedef struct {
    double fraction;
    int finished; /* methods or runs in the last partial result */
} observer;

static void on_progress(void *context, double fraction, const char *stage)
{
    observer *seen = context;
    assert_true(stage[0] && fraction >= seen->fraction - 1e-12 && fraction <= 1 + 1e-12);
    seen->fraction = fraction;
}

static void on_partial(void *context, const cJSON *result)
{
    observer *seen = context;
    assert_int_equal(cJSON_GetArraySize(get(result, get(result, "runs") ? "runs" : "methods")), ++seen->finished);
}

static void progress_rises_and_partial_results_grow(void **state)
{
    (void)state;
    static const char *const jobs[] = {
        "{" SQUARE ", 'methods': [{'mass': 'row-sum'}, {'mass': 'consistent'}, {'mass': 'block-1'}], "
        "'spectrum': {'lowest': 2}, 'dynamics': {'end_time': 1, 'reference': 1}}",
        "{" SQUARE ", 'methods': [{'mass': 'row-sum'}], 'sweep': {'/discretization/degree': [1, 2, 3]}}"};
    for (size_t i = 0; i < 2; i++) {
        observer seen = {0};
        api_problem problem;
        const api_options options = {.progress = on_progress, .partial = on_partial, .context = &seen};
        cJSON *job = json(jobs[i]), *result = api_run(job, &options, &problem);
        assert_non_null(result);
        assert_true(seen.fraction == 1);
        assert_int_equal(seen.finished, 2);
        cJSON_Delete(result);
        cJSON_Delete(job);
    }
}

/* Puts each odd value in the place of each value below `parent`, and counts the jobs that are refused. */
static int damage_below(cJSON *job, cJSON *parent, const cJSON *oddities)
{
    int refused = 0;
    for (cJSON *value = parent->child; value; value = value->next) {
        const cJSON sound = *value;
        for (const cJSON *odd = oddities->child; odd; odd = odd->next) {
            value->type = odd->type;
            value->child = odd->child;
            value->valuestring = odd->valuestring;
            value->valuedouble = odd->valuedouble;
            api_problem problem;
            cJSON *summary = api_validate(job, &no_options, ISO_CHECKED, &problem);
            if (!summary && (problem.status != 422 || problem.pointer[0] != '/'))
                fail_msg("status %d at \"%s\": %s", problem.status, problem.pointer, problem.detail);
            refused += !summary;
            cJSON_Delete(summary);
        }
        *value = sound;
        refused += damage_below(job, value, oddities);
    }
    return refused;
}

static void any_value_anywhere_is_accepted_or_refused_by_pointer(void **state)
{
    (void)state;
    static const char *const jobs[] = {
        "{'geometry': {'patches': [{'degree': [1, 1], 'knots': [[0, 0, 1, 1], [0, 0, 1, 1]], 'weights': [1, 1, 1, 1], "
        "'control_points': [[0, 0], [1, 0], [0, 1], [1, 1]]}], 'glue': true, 'trim': [{'patch': 0, 'level_set': '-1', "
        "'holes': [{'circle': {'center': [0.5, 0.5], 'radius': 0.1}}], 'outer': {'polygon': [[0, 0], [2, 0], [0, 2]]}"
        "}]}, 'discretization': {'degree': [2, 1], 'subdivisions': 4, 'regularity': 0, 'basis': 'bspline'}, "
        "'physics': {'type': 'elasticity', 'young': 1, 'poisson': 0, 'plane': 'stress'}, 'boundary': [{'type': "
        "'neumann', 'on': ['u0', {'patch': 0, 'side': 'v0'}, {'where': 'x < 0.1'}], 'components': [1], 'value': "
        "[{'space': [1], 'time': 't'}]}], 'methods': [{'mass': {'bands': [0, 1]}, 'deflation': {'rank': 1, 'target': "
        "{'g': 0}}}], 'dynamics': {'end_time': 1, 'exact': [0, 'x'], 'probes': [[0.1, 0.1]], 'reference': 0}}",
        "{'geometry': {'builtin': 'box', 'parameters': {'size': [1, 2]}}, 'discretization': {'degree': 1, "
        "'subdivisions': 2}, 'tags': ['a'], 'export': ['vtk'], 'sweep': {'/spectrum': [{'lowest': 1}]}}",
        "{'matrices': {'stiffness': {'text': '%%MatrixMarket matrix array real general\\n1 1\\n1'}, 'mass': {'text': "
        "'%%MatrixMarket matrix array real general\\n1 1\\n1'}, 'shape': [1]}, 'methods': [{'mass': 'row-sum'}], "
        "'dynamics': {'end_time': 1, 'source': [{'space': [1]}], 'initial_velocity': [1], 'probes': [0]}}"};
    cJSON *oddities = json("[null, true, 0, -1, 0.5, 3, 1e9, 1e300, '', 'auto', '%s%n', [], [[]], [1, 2, 3, 4], "
                           "[{}], {}, {'': 0}]");
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        api_problem problem;
        cJSON *job = json(jobs[i]), *summary = api_validate(job, &no_options, ISO_CHECKED, &problem);
        if (!summary) fail_msg("%s", problem.detail);
        assert_true(damage_below(job, job, oddities) > 100);
        cJSON_Delete(summary);
        cJSON_Delete(job);
    }
    cJSON_Delete(oddities);
}

/* Each thread has its own misspelt variable, and must be told of that one. */
static void *validate_repeatedly(void *variable)
{
    char text[256];
    snprintf(text, sizeof text, "{" SQUARE ", 'physics': {'density': '1 + %s'}}", (const char *)variable);
    for (int i = 0; i < 100; i++) {
        api_problem problem;
        cJSON *wrong = json(text), *right = json("{" SQUARE "}");
        cJSON *summary = api_validate(right, &no_options, ISO_CHECKED, &problem);
        const bool sound = summary && !api_validate(wrong, &no_options, ISO_CHECKED, &problem) &&
                           strstr(problem.detail, variable) != NULL;
        cJSON_Delete(summary);
        cJSON_Delete(right);
        cJSON_Delete(wrong);
        if (!sound) return variable;
    }
    return NULL;
}

static void validation_runs_on_several_threads(void **state)
{
    (void)state;
    char variables[][8] = {"alpha", "beta", "gamma"};
    pthread_t threads[3];
    void *failures[3];
    for (int i = 0; i < 3; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, validate_repeatedly, variables[i]), 0);
    for (int i = 0; i < 3; i++)
        pthread_join(threads[i], &failures[i]);
    for (int i = 0; i < 3; i++)
        assert_null(failures[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_takes_its_values_and_creates_missing_keys),
        cmocka_unit_test(without_a_folder_no_file_is_opened),
        cmocka_unit_test(files_are_inlined_in_the_job_and_its_sweep),
        cmocka_unit_test(a_preview_needs_only_a_geometry),
        cmocka_unit_test(exports_without_a_folder_get_a_warning),
        cmocka_unit_test(progress_rises_and_partial_results_grow),
        cmocka_unit_test(any_value_anywhere_is_accepted_or_refused_by_pointer),
        cmocka_unit_test(validation_runs_on_several_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
