/* Workers as Slurm jobs, through sbatch, squeue and scancel. The nodes must see the program and the data folder at the
 * daemon's paths.
 *
 * A Slurm job is known by its name, isodyn-TICKET, which is in the database before sbatch runs. So a daemon that dies
 * at any moment finds it again, with no id to lose. The completion record says how a run ended; Slurm is asked only
 * about runs that have none, and a query that fails decides nothing. */
#include "executor.h"

#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/base/spool.h"
#include "server/base/text.h"
#include "server/worker/worker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAME_PREFIX "isodyn-"
#define SCRIPT "job.sh"

static const double COMMAND_SECONDS = 60, QUERY_INTERVAL = 2;
static const double RECORD_DELAY = 60; /* how long a network file system may hide a finished job's record */

typedef struct {
    executor base;
    slurm_settings settings;
    path program;
    double next_query;
} slurm;

/* What a command printed, without the last newline. */
static char *read_output(spool *output, api_problem *problem)
{
    FILE *in = spool_open(output, problem);
    if (!in) return NULL;
    size_t size;
    char *text = stream_read(in, &size, problem);
    fclose(in);
    if (text && text_ends_with(text, "\n")) text[size - 1] = '\0';
    return text;
}

/* Runs one of Slurm's commands and frees the line. Returns what it printed, for the caller to free; if it fails, its
 * complaint is the problem's detail. */
static char *call(const slurm *self, command_line *line, api_problem *problem)
{
    char *text = NULL;
    spool *output = spool_create(self->settings.scratch, problem);
    if (!output || !spool_use_file(output, problem)) goto done;
    const process_spec spec = {NULL, line, -1, output->file, output->file, self->base.limits.threads};
    const pid_t child = process_start(&spec, problem);
    if (child < 0) goto done;
    const int status = process_wait(child, COMMAND_SECONDS);
    text = read_output(output, problem);
    if (text && status != 0) {
        fail(problem, 500, "%s failed: %s", line->words[0], *text ? text : "timed out");
        free(text);
        text = NULL;
    }
done:
    spool_free(output);
    command_line_free(line);
    return text;
}

/* The script holds only paths and numbers of the daemon's, and nothing from the job. */
static bool write_script(const slurm *self, const task *t, const char *name, api_problem *problem)
{
    FILE *out = file_draft(name, problem);
    if (!out) return false;
    const int threads = self->base.limits.threads;
    fprintf(out, "#!/bin/sh\nexport OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=%d OMP_THREAD_LIMIT=%d\nexec ", threads,
            threads);
    text_write_shell(out, self->program.text);
    command_line line = {0};
    executor_add_worker_arguments(&self->base, t, &line);
    for (int i = 0; i < line.count; i++) {
        fputc(' ', out);
        text_write_shell(out, line.words[i]);
    }
    fputc('\n', out);
    const bool whole = !line.failed;
    command_line_free(&line);
    return file_publish(out, name, problem) && (whole || fail_memory(problem));
}

/* Slurm is asked for a little more than the limits, so that the worker stops first and can say why. */
static void add_resources(const slurm *self, command_line *line)
{
    const slurm_settings *settings = &self->settings;
    const job_limits *limits = &self->base.limits;
    command_line_add(line, "--ntasks=1");
    command_line_add(line, "--cpus-per-task=%d", limits->threads);
    if (settings->request_memory) command_line_add(line, "--mem=%.0fM", ceil(limits->memory / 0x1p20) + 64);
    if (settings->request_time) command_line_add(line, "--time=%.0f", ceil(limits->seconds / 60) + 1);
    if (settings->partition) command_line_add(line, "--partition=%s", settings->partition);
    if (settings->account) command_line_add(line, "--account=%s", settings->account);
    for (const char *word = settings->options ? settings->options : ""; *(word += strspn(word, " "));) {
        const int length = (int)strcspn(word, " ");
        command_line_add(line, "%.*s", length, word);
        word += length;
    }
}

/* The controller is out of reach, or the user has as many jobs as the site allows. */
static bool is_temporary(const char *complaint)
{
    static const char *const signs[] = {"Unable to contact", "timed out",    "temporarily",
                                        "Zero Bytes",        "MaxSubmitJob", "Transport endpoint"};
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
        if (strstr(complaint, signs[i])) return true;
    return false;
}

static bool start(executor *base, task *t, api_problem *problem)
{
    const slurm *self = (const slurm *)base;
    const path script = path_format("%s/" SCRIPT, t->folder.text);
    if (!write_script(self, t, script.text, problem)) return false;
    command_line line = {0};
    command_line_add(&line, "sbatch");
    add_resources(self, &line);
    command_line_add(&line, "--parsable");
    command_line_add(&line, "--no-requeue");
    command_line_add(&line, "--job-name=" NAME_PREFIX "%s", t->run.ticket);
    command_line_add(&line, "--chdir=%s", t->folder.text);
    command_line_add(&line, "--output=" WORKER_LOG);
    command_line_add(&line, "%s", script.text);
    char *id = call(self, &line, problem);
    if (!id) {
        if (is_temporary(problem->detail)) problem->status = 503;
        return false;
    }
    log_line("job %lld run %d is Slurm job %s", (long long)t->run.job, t->run.position, id);
    free(id);
    return true;
}

static bool stop(executor *base, task *t)
{
    command_line line = {0};
    command_line_add(&line, "scancel");
    command_line_add(&line, "--me");
    command_line_add(&line, "--name=" NAME_PREFIX "%s", t->run.ticket);
    api_problem problem;
    char *output = call((const slurm *)base, &line, &problem);
    if (!output) {
        log_line("%s", problem.detail);
        return false;
    }
    free(output);
    return true;
}

/* Lines of "NAME STATE" for this user's jobs, ended ones too for as long as Slurm remembers them. */
static char *list_jobs(const slurm *self, api_problem *problem)
{
    static const char *const words[] = {"squeue", "--me", "--noheader", "--all", "--states=all", "--format=%j %T"};
    command_line line = {0};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        command_line_add(&line, "%s", words[i]);
    return call(self, &line, problem);
}

static void follow(task *t, const char *listing)
{
    static const struct {
        const char *state, *meaning;
        bool may_retry;
    } endings[] = {{"", "is unknown to Slurm", true},
                   {"COMPLETED", "left no result; do the nodes share the data folder?", true},
                   {"FAILED", "failed", true},
                   {"NODE_FAIL", "lost its node", true},
                   {"BOOT_FAIL", "lost its node", true},
                   {"PREEMPTED", "was preempted", true},
                   {"CANCELLED", "was cancelled outside isodyn", false},
                   {"TIMEOUT", "passed Slurm's time limit", false},
                   {"DEADLINE", "passed Slurm's deadline", false},
                   {"OUT_OF_MEMORY", "passed Slurm's memory limit", false}};
    const path name = path_format(NAME_PREFIX "%s ", t->run.ticket);
    const char *line = strstr(listing, name.text), *state = line ? line + strlen(name.text) : "";
    const size_t length = strcspn(state, "\n");
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        if (strlen(endings[i].state) != length || strncmp(state, endings[i].state, length) != 0) continue;
        if (strcmp(endings[i].state, "COMPLETED") == 0 && t->deadline == 0)
            t->deadline = clock_seconds() + RECORD_DELAY;
        t->ended = clock_seconds() > t->deadline;
        t->may_retry = endings[i].may_retry;
        fail(&t->failure, 500, "the worker's Slurm job %s", endings[i].meaning);
    }
}

static void poll_tasks(executor *base, task *tasks, size_t count)
{
    slurm *self = (slurm *)base;
    for (task *t = tasks; t < tasks + count; t++) {
        const path record = path_format("%s/" WORKER_RECORD, t->folder.text);
        if (t->ended || access(record.text, F_OK) != 0) continue;
        t->ended = t->may_retry = true;
        fail(&t->failure, 500, "the worker's completion record is cut short");
    }
    if (count == 0 || clock_seconds() < self->next_query) return;
    api_problem problem;
    char *listing = list_jobs(self, &problem);
    self->next_query = clock_seconds() + QUERY_INTERVAL;
    if (!listing) log_line("%s", problem.detail);
    for (task *t = tasks; listing && t < tasks + count; t++)
        if (!t->ended) follow(t, listing);
    free(listing);
}

static bool find_commands(slurm *self, api_problem *problem)
{
    if (!realpath(PROCESS_SELF, self->program.text)) return fail_errno(problem, "cannot find this program's path");
    command_line line = {0};
    command_line_add(&line, "sbatch");
    command_line_add(&line, "--version");
    char *version = call(self, &line, problem);
    if (!version) return fail(problem, 500, "the slurm executor needs Slurm's commands: %s", problem->detail);
    free(version);
    return true;
}

executor *slurm_executor(const job_limits *limits, const slurm_settings *settings, api_problem *problem)
{
    slurm *self = calloc(1, sizeof *self);
    if (!self) {
        fail_memory(problem);
        return NULL;
    }
    self->base = (executor){.name = "slurm",
                            .limits = *limits,
                            .poll_interval = 0.25,
                            .outlives_daemon = true,
                            .start = start,
                            .poll = poll_tasks,
                            .stop = stop};
    self->settings = *settings;
    if (find_commands(self, problem)) return &self->base;
    free(self);
    return NULL;
}
