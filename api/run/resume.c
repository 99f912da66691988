/* Going on where another process stopped. Beside that of job/saved_grid.h, there are two kinds of checkpoint:
 *
 *     methods-I   what the methods from I on, up to some later one, have added to the result and to fields.json
 *     steps-I     the time loop of method I
 *
 * Other set-up is not saved but repeated, which gives the same bits. The loop of a reference is kept to the end, since
 * the other methods need its states. */
#include "api/json/tree.h"
#include "api/run/run.h"

#include <limits.h>
#include <sys/stat.h>

typedef struct {
    double dofs, end, assembly_seconds, seconds; /* `end` is the first method that it does not hold */
} methods_head;

static api_checkpoint named(const char *kind, size_t index)
{
    api_checkpoint checkpoint = {0};
    snprintf(checkpoint.name, sizeof checkpoint.name, "%s-%zu", kind, index);
    return checkpoint;
}

/* The lists that a method adds to. One may be NULL. */
static cJSON *list_at(const api_runner *run, int which)
{
    cJSON *const lists[API_RESUMED_LISTS] = {run->files, run->methods, run->warnings,
                                             api_get(run->output.fields, "methods")};
    return lists[which];
}

static void mark_as_saved(api_runner *run)
{
    api_resumption *r = &run->resumption;
    r->saved = r->finished;
    for (int which = 0; which < API_RESUMED_LISTS; which++)
        r->saved_items[which] = cJSON_GetArraySize(list_at(run, which));
}

/* The bytes of the files from `name` on in their list; -1 if one is missing. */
static double size_of_files(const api_runner *run, const cJSON *name)
{
    double size = 0;
    for (; name && size >= 0; name = name->next) {
        char path[PATH_MAX];
        struct stat about;
        snprintf(path, sizeof path, "%s/%s", run->options->out_dir, name->valuestring);
        size = stat(path, &about) == 0 ? size + (double)about.st_size : -1;
    }
    return size;
}

static bool write_methods(void *subject, FILE *out)
{
    const api_runner *run = subject;
    const api_resumption *r = &run->resumption;
    const methods_head head = {(double)iso_model_describe(run->job.model).dofs, (double)r->finished,
                               r->assembly_seconds, r->seconds};
    const double file_bytes = size_of_files(run, cJSON_GetArrayItem(run->files, r->saved_items[0]));
    fwrite(&head, sizeof head, 1, out);
    fwrite(&file_bytes, sizeof file_bytes, 1, out);
    for (int which = 0; which < API_RESUMED_LISTS; which++) {
        const cJSON added = {.type = cJSON_Array,
                             .child = cJSON_GetArrayItem(list_at(run, which), r->saved_items[which])};
        api_tree_write(out, &added);
    }
    return !ferror(out);
}

static void offer_methods(api_runner *run, api_occasion occasion)
{
    const api_checkpoints *keeper = run->options->checkpoints;
    const api_resumption *r = &run->resumption;
    api_checkpoint methods = named("methods", r->saved);
    methods.occasion = occasion;
    methods.write = write_methods;
    methods.subject = run;
    if (r->saved == r->finished || run->builder.failed || !keeper->offer(keeper->context, &methods)) return;
    for (size_t i = r->saved; i < r->finished; i++) {
        const api_checkpoint steps = named("steps", i);
        if ((int)i != run->job.reference) keeper->discard(keeper->context, steps.name);
    }
    mark_as_saved(run);
}

void api_resume_method_done(api_runner *run, double seconds)
{
    api_resumption *r = &run->resumption;
    r->finished++;
    r->seconds += seconds;
    r->assembly_seconds = run->assembly_seconds;
    if (run->options->checkpoints && r->finished < run->job.method_count) offer_methods(run, API_AFTER_METHOD);
}

/* Returns what is wrong, or NULL after adding all of it to the run. */
static const char *read_methods(api_runner *run, FILE *in)
{
    methods_head head;
    double file_bytes;
    cJSON *added[API_RESUMED_LISTS] = {0};
    bool whole = fread(&head, sizeof head, 1, in) == 1 && fread(&file_bytes, sizeof file_bytes, 1, in) == 1;
    for (int which = 0; whole && which < API_RESUMED_LISTS; which++)
        whole = (added[which] = api_tree_read(in)) != NULL;
    const char *fault = NULL;
    if (!whole)
        fault = "it could not be read";
    else if (head.dofs != (double)iso_model_describe(run->job.model).dofs)
        fault = "it was saved with other unknowns";
    else if (size_of_files(run, added[0]->child) != file_bytes)
        fault = "the files that it lists are missing or damaged";

    for (int which = 0; which < API_RESUMED_LISTS; which++) {
        while (!fault && added[which]->child)
            api_put(&run->builder, list_at(run, which), NULL, cJSON_DetachItemFromArray(added[which], 0));
        cJSON_Delete(added[which]);
    }
    if (fault) return fault;
    api_resumption *r = &run->resumption;
    r->finished = (size_t)head.end;
    r->earlier_seconds = r->seconds = head.seconds;
    run->assembly_seconds = r->assembly_seconds = head.assembly_seconds;
    return NULL;
}

static bool take_methods(api_runner *run)
{
    const api_checkpoints *keeper = run->options->checkpoints;
    const api_checkpoint methods = named("methods", run->resumption.finished);
    FILE *in = keeper->open(keeper->context, methods.name);
    if (!in) return false;
    const char *fault = read_methods(run, in);
    fclose(in);
    keeper->judged(keeper->context, methods.name, fault);
    return !fault;
}

void api_resume_methods(api_runner *run)
{
    while (run->options->checkpoints && take_methods(run)) {
    }
    mark_as_saved(run);
}

static bool take_steps(api_runner *run, iso_loop *loop, const char *name)
{
    const api_checkpoints *keeper = run->options->checkpoints;
    FILE *in = keeper->open(keeper->context, name);
    if (!in) return false;
    iso_error err;
    const iso_status status = iso_loop_restore(loop, in, &err);
    fclose(in);
    run->resumption.spoilt = status == ISO_EIO;
    keeper->judged(keeper->context, name, status == ISO_OK ? NULL : err.message);
    return status == ISO_OK;
}

static bool write_steps(void *loop, FILE *out)
{
    return iso_loop_save(loop, out);
}

static void pause_loop(void *context, iso_loop *loop)
{
    api_runner *run = context;
    api_resumption *r = &run->resumption;
    const api_checkpoints *keeper = run->options->checkpoints;
    const bool restored = !r->has_paused && take_steps(run, loop, r->steps.name);
    r->has_paused = true;
    if (r->spoilt) return;
    const bool ending = iso_loop_is_ending(loop), due = keeper->is_due(keeper->context);
    if (!due && !ending) return;
    r->steps.occasion = due ? API_WHEN_DUE : API_AFTER_STEPS;
    r->steps.subject = loop;
    if (due) offer_methods(run, API_WHEN_DUE);
    if (!restored) keeper->offer(keeper->context, &r->steps);
    keeper->offered_all(keeper->context, due, ending);
}

iso_status api_resume_dynamics(api_runner *run, api_outcome *outcome, iso_dynamics_spec *spec, iso_error *err)
{
    api_resumption *r = &run->resumption;
    if (run->options->checkpoints) spec->pauses = (iso_pauses){pause_loop, run};
    r->steps = named("steps", outcome->index);
    r->steps.write = write_steps;
    r->has_paused = r->spoilt = false;
    const iso_status status = iso_dynamics_run_or_replan(&outcome->method, spec, &outcome->history, err);
    if (!r->spoilt) return status;
    r->spoilt = false; /* so start afresh, with no second look at the checkpoint */
    return iso_dynamics_run_or_replan(&outcome->method, spec, &outcome->history, err);
}
