#include "folders.h"

#include "server/base/text.h"
#include "server/worker/worker.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ASIDE "run-" /* no ticket starts so */

static path aside_folder(const store *data, int64_t run)
{
    return path_format("%s/" ASIDE "%" PRId64, store_work_folder(data), run);
}

static path staging_folder(const store *data, const task *t)
{
    return path_format("%s/%s-exports", store_scratch_folder(data), t->run.ticket);
}

static void remove_file(const task *t, const char *name)
{
    const path file = path_format("%s/%s", t->folder.text, name);
    unlink(file.text);
}

bool folders_open(const store *data, const task *t, api_problem *problem)
{
    const path aside = aside_folder(data, t->run.id);
    if (rename(aside.text, t->folder.text) != 0) return folder_create(t->folder.text, 0700, problem);
    remove_file(t, WORKER_LOG);
    remove_file(t, WORKER_NOTES);
    remove_file(t, WORKER_PROGRESS);
    remove_file(t, WORKER_RECORD);
    return true;
}

/* In seconds; 0 if there is no such file. */
static double last_change(const task *t, const char *name)
{
    const path file = path_format("%s/%s", t->folder.text, name);
    struct stat about;
    return stat(file.text, &about) == 0 ? (double)about.st_mtim.tv_sec + 1e-9 * (double)about.st_mtim.tv_nsec : 0;
}

void folders_set_aside(const store *data, const task *t)
{
    const path aside = aside_folder(data, t->run.id);
    if (last_change(t, WORKER_CHECKPOINT) == 0) return;
    folder_remove(aside.text);
    rename(t->folder.text, aside.text);
}

/* The job's file is written anew for each attempt. */
static bool is_old_checkpoint(void *attempt, const char *entry)
{
    const path name = path_format(WORKER_CHECKPOINT "/%s", entry);
    return text_ends_with(entry, ".draft") || last_change(attempt, name.text) <= last_change(attempt, WORKER_JOB);
}

bool folders_show_progress(const task *t)
{
    const path checkpoints = path_format("%s/" WORKER_CHECKPOINT, t->folder.text);
    return !folder_each(checkpoints.text, is_old_checkpoint, (void *)t);
}

typedef struct {
    const char *from, *to;
    api_problem *problem;
} copier;

static bool copy_export(void *context, const char *name)
{
    const copier *c = context;
    return file_copy(c->from, c->to, name, c->problem);
}

bool folders_fetch_exports(const store *data, const task *t, path *exports, api_problem *problem)
{
    const path written = path_format("%s/" WORKER_OUTPUT, t->folder.text);
    *exports = staging_folder(data, t);
    if (rename(written.text, exports->text) == 0 || access(written.text, F_OK) != 0) return true;
    return folder_each(written.text, copy_export, &(copier){written.text, exports->text, problem});
}

void folders_remove(const store *data, const task *t)
{
    const path staging = staging_folder(data, t);
    folder_remove(staging.text);
    folder_remove(t->folder.text);
}

static int64_t run_set_aside_in(const char *entry)
{
    return strncmp(entry, ASIDE, strlen(ASIDE)) == 0 ? text_to_id(entry + strlen(ASIDE)) : 0;
}

static bool remove_if_unwanted(void *context, const char *entry)
{
    store *data = context;
    const int64_t run = run_set_aside_in(entry);
    if (!run) return true;
    api_problem ignored;
    database *db = store_read(data);
    const bool wanted = runs_is_unfinished(db, run);
    const path folder = aside_folder(data, run);
    if (store_end(db, &ignored) && !wanted) folder_remove(folder.text);
    return true;
}

void folders_remove_unwanted(store *data)
{
    folder_each(store_work_folder(data), remove_if_unwanted, data);
}

typedef struct {
    const char *folder;
    const task *tasks;
    size_t count;
} sweep;

static bool remove_stray_work(void *context, const char *entry)
{
    const sweep *s = context;
    bool owned = run_set_aside_in(entry);
    for (size_t i = 0; i < s->count && !owned; i++)
        owned = strncmp(entry, s->tasks[i].run.ticket, strlen(s->tasks[i].run.ticket)) == 0;
    const path stray = path_format("%s/%s", s->folder, entry);
    if (!owned) folder_remove(stray.text);
    return true;
}

static bool remove_stray_files(void *context, const char *entry)
{
    store *data = context;
    const int64_t job = text_to_id(entry);
    api_problem ignored;
    database *db = store_read(data);
    const bool exists = jobs_exists(db, job);
    const path folder = store_job_folder(data, job);
    if (store_end(db, &ignored) && job && !exists) folder_remove(folder.text);
    return true;
}

void folders_remove_strays(store *data, const task *tasks, size_t count)
{
    const char *const folders[] = {store_scratch_folder(data), store_work_folder(data)};
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++)
        folder_each(folders[i], remove_stray_work, &(sweep){folders[i], tasks, count});
    const path any_job = store_job_folder(data, 0), files = path_folder(any_job.text);
    folder_each(files.text, remove_stray_files, data);
    folders_remove_unwanted(data);
}
