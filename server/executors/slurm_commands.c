#include "slurm_commands.h"

#include "server/base/text.h"
#include "server/worker/worker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define NAME_PREFIX "isodyn-"
#define SCRIPT "job.sh"

/* Starts a command and frees the line. What it prints is kept in memory, since the disk may be full. */
static pid_t start_command(command_line *line, int threads, int *output, api_problem *problem)
{
    pid_t child = -1;
    *output = memfd_create("slurm", MFD_CLOEXEC);
    if (*output < 0)
        fail_errno(problem, "cannot start Slurm's commands");
    else if ((child = process_start(&(process_spec){NULL, line, -1, *output, *output, threads}, problem)) < 0)
        close(*output);
    command_line_free(line);
    return child;
}

path slurm_output(int output)
{
    path text = {""};
    ssize_t length = pread(output, text.text, sizeof text.text - 1, 0);
    while (length > 0 && text.text[length - 1] == '\n')
        text.text[--length] = '\0';
    for (char *c = text.text; (c = strchr(c, '\n'));)
        *c = ' ';
    return text;
}

/* Runs a command to its end and frees the line. Returns all that it printed, for the caller to free. */
static char *call(command_line *line, api_problem *problem)
{
    const path name = path_format("%s", line->count ? line->words[0] : "");
    int output;
    const pid_t child = start_command(line, 1, &output, problem);
    if (child < 0) return NULL;
    const int status = process_wait(child, SLURM_COMMAND_SECONDS);
    const size_t size = (size_t)lseek(output, 0, SEEK_END);
    char *text = status == 0 ? calloc(size + 1, 1) : NULL;
    if (!text || pread(output, text, size, 0) != (ssize_t)size) {
        const path complaint = slurm_output(output);
        fail(problem, 500, "%s failed: %s", name.text, *complaint.text ? complaint.text : "it gave no answer in time");
        free(text);
        text = NULL;
    }
    close(output);
    return text;
}

static void add_words(command_line *line, const char *words)
{
    for (const char *word = words ? words : ""; *(word += strspn(word, " "));) {
        const int length = (int)strcspn(word, " ");
        command_line_add(line, "%.*s", length, word);
        word += length;
    }
}

/* The value of -M or --clusters, in any of their spellings, if the word is that option. */
static const char *clusters_at(const char *word, const char *next)
{
    if (strncmp(word, "-M", 2) == 0) return word[2] ? word + 2 : next;
    const size_t length = strcspn(word, "=");
    if (length < strlen("--cluster") || strncmp(word, "--clusters", length) != 0) return NULL;
    return word[length] ? word + length + 1 : next;
}

/* squeue and scancel read SLURM_CLUSTERS as sbatch does, but they know nothing of its options or SBATCH_CLUSTERS. */
static void find_clusters(slurm_site *site)
{
    command_line options = {0};
    add_words(&options, site->settings.options);
    const char *clusters = getenv("SBATCH_CLUSTERS");
    for (char *const *word = options.words; *word; word++) {
        const char *named = clusters_at(*word, word[1]);
        if (named) clusters = named;
    }
    text_copy(site->clusters, sizeof site->clusters, clusters ? clusters : "");
    command_line_free(&options);
}

bool slurm_site_init(slurm_site *site, const slurm_settings *settings, api_problem *problem)
{
    site->settings = *settings;
    find_clusters(site);
    if (!realpath(PROCESS_SELF, site->program.text)) return fail_errno(problem, "cannot find this program's path");
    command_line line = {0};
    add_words(&line, "sbatch --version");
    char *version = call(&line, problem);
    if (!version) return fail(problem, 500, "the slurm executor needs Slurm's commands: %s", problem->detail);
    free(version);
    return true;
}

/* The script holds only paths and numbers of the daemon's, and nothing from the job. */
static bool write_script(const slurm_site *site, const executor *runner, const task *t, const char *name,
                         api_problem *problem)
{
    FILE *out = file_draft(name, problem);
    if (!out) return false;
    const int threads = runner->limits.threads;
    fprintf(out, "#!/bin/sh\nexport OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=%d OMP_THREAD_LIMIT=%d\nexec ", threads,
            threads);
    text_write_shell(out, site->program.text);
    command_line line = {0};
    executor_add_worker_arguments(runner, t, &line);
    for (int i = 0; i < line.count; i++) {
        fputc(' ', out);
        text_write_shell(out, line.words[i]);
    }
    fputc('\n', out);
    const bool whole = !line.failed;
    command_line_free(&line);
    return file_publish(out, name, problem) && (whole || fail_memory(problem));
}

/* Slurm counts whole megabytes and minutes, and takes 0 for no limit. Rounding up could pass a partition's limit. */
static void add_resources(const slurm_settings *settings, const job_limits *limits, command_line *line)
{
    command_line_add(line, "--ntasks=1");
    command_line_add(line, "--cpus-per-task=%d", limits->threads);
    if (settings->request_memory) command_line_add(line, "--mem=%.0fM", fmax(floor(limits->memory / 0x1p20), 1));
    if (settings->request_time) command_line_add(line, "--time=%.0f", fmax(floor(limits->seconds / 60), 1));
    if (settings->partition) command_line_add(line, "--partition=%s", settings->partition);
    if (settings->account) command_line_add(line, "--account=%s", settings->account);
}

/* Of two options that conflict the later holds, so the site's own stand between our defaults and what we rely on. A
 * singleton runs only when no other job of its name does: should a copy slip through, the two never work at once. */
bool slurm_submit(const slurm_site *site, const executor *runner, task *t, api_problem *problem)
{
    const path script = path_format("%s/" SCRIPT, t->folder.text);
    if (!write_script(site, runner, t, script.text, problem)) return false;
    command_line line = {0};
    add_words(&line, "sbatch --requeue --dependency=singleton");
    add_resources(&site->settings, &runner->limits, &line);
    add_words(&line, site->settings.options);
    add_words(&line, "--parsable --open-mode=append --output=" WORKER_LOG);
    command_line_add(&line, "--job-name=" NAME_PREFIX "%s", t->run.ticket);
    command_line_add(&line, "--chdir=%s", t->folder.text);
    command_line_add(&line, "%s", script.text);
    const pid_t child = start_command(&line, runner->limits.threads, &t->output, problem);
    if (child > 0) t->process = child;
    return child > 0;
}

/* The texts are those of Slurm's table of errors (slurm_errno.c), and of its reading of options. */
bool slurm_refuses_for_good(const char *complaint)
{
    static const char *const signs[] = {"Invalid partition name specified",
                                        "Invalid account or account/partition combination",
                                        "Invalid qos specification",
                                        "Invalid feature specification",
                                        "Invalid generic resource",
                                        "Invalid license specification",
                                        "More processors requested than permitted",
                                        "CPU count per node can not be satisfied",
                                        "Memory specification can not be satisfied",
                                        "Requested time limit is invalid",
                                        "unrecognized option"};
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
        if (strstr(complaint, signs[i])) return true;
    return false;
}

bool slurm_cancel(const slurm_site *site, const task *t, api_problem *problem)
{
    command_line line = {0};
    add_words(&line, "scancel --me");
    if (*site->clusters) command_line_add(&line, "--clusters=%s", site->clusters);
    command_line_add(&line, "--name=" NAME_PREFIX "%s", t->run.ticket);
    char *output = call(&line, problem);
    const bool cancelled = output;
    free(output);
    return cancelled;
}

char *slurm_list(const slurm_site *site, api_problem *problem)
{
    command_line line = {0};
    add_words(&line, "squeue --me --noheader --all --states=all");
    if (*site->clusters) command_line_add(&line, "--clusters=%s", site->clusters);
    command_line_add(&line, "--format=%%j %%T %%r");
    return call(&line, problem);
}

static const slurm_ending *ending_of(const char *state)
{
    static const slurm_ending endings[] = {
        {"", "is unknown to Slurm", ENDING_CRASH},
        {"COMPLETED", "left no result; do the nodes share the workers' folder?", ENDING_CRASH},
        {"FAILED", "failed", ENDING_CRASH},
        {"NODE_FAIL", "lost its node", ENDING_BLAMELESS},
        {"BOOT_FAIL", "lost its node", ENDING_BLAMELESS},
        {"PREEMPTED", "was preempted", ENDING_BLAMELESS},
        {"CANCELLED", "was cancelled outside isodyn", ENDING_FINAL},
        {"DEADLINE", "passed Slurm's deadline", ENDING_FINAL},
        {"TIMEOUT", "passed Slurm's time limit", ENDING_AT_LIMIT},
        {"OUT_OF_MEMORY", "passed Slurm's memory limit", ENDING_AT_LIMIT}};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (strcmp(state, endings[i].state) == 0) return &endings[i];
    return NULL;
}

slurm_job slurm_find(const char *listing, const task *t)
{
    const path name = path_format(NAME_PREFIX "%s ", t->run.ticket);
    slurm_job job = {.ending = ending_of("")};
    for (const char *at = listing; job.ending && (at = strstr(at, name.text));) {
        at += strlen(name.text);
        job = (slurm_job){0};
        sscanf(at, "%31[^ \n]%*[ ]%199[^\n]", job.state, job.reason);
        job.ending = ending_of(job.state);
    }
    return job;
}
