#include "process.h"

#include "clock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

void command_line_add(command_line *line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *word = NULL;
    if (line->count < MOST_WORDS && vasprintf(&word, format, arguments) >= 0)
        line->words[line->count++] = word;
    else
        line->failed = true;
    va_end(arguments);
}

void command_line_free(command_line *line)
{
    for (int i = 0; i < line->count; i++)
        free(line->words[i]);
    *line = (command_line){0};
}

static bool is_withheld(const char *variable)
{
    static const char *const names[] = {
        "ISODYN_TOKEN=", "OMP_NUM_THREADS=", "OMP_THREAD_LIMIT=", "OPENBLAS_NUM_THREADS=",
        /* Someone's settings for Slurm, which would hide our jobs from us, multiply them, or keep sbatch waiting. */
        "SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX=", "SBATCH_WAIT="};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strncmp(variable, names[i], strlen(names[i])) == 0) return true;
    return false;
}

/* This process's variables, then `added`. The caller frees the array alone. */
static char **child_environment(const command_line *added)
{
    size_t count = 0;
    while (environ[count])
        count++;
    char **variables = calloc(count + (size_t)added->count + 1, sizeof *variables), **next = variables;
    if (!variables) return NULL;
    for (size_t i = 0; i < count; i++)
        if (!is_withheld(environ[i])) *next++ = environ[i];
    memcpy(next, added->words, (size_t)added->count * sizeof *next);
    return variables;
}

static int arrange_descriptors(posix_spawn_file_actions_t *actions, const process_spec *spec)
{
    const int sources[] = {spec->input, spec->output, spec->errors};
    int error = 0;
    for (int target = 0; target < 3 && !error; target++)
        error = sources[target] >= 0 ? posix_spawn_file_actions_adddup2(actions, sources[target], target)
                                     : posix_spawn_file_actions_addopen(actions, target, "/dev/null", O_RDWR, 0);
    return error ? error : posix_spawn_file_actions_addclosefrom_np(actions, 3);
}

static int spawn(const process_spec *spec, char **variables, pid_t *child)
{
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);

    char *const *words = spec->line->words;
    int error = arrange_descriptors(&actions, spec);
    if (!error)
        error = posix_spawnp(child, spec->program ? spec->program : words[0], &actions, &attributes, words, variables);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return error;
}

pid_t process_start(const process_spec *spec, api_problem *problem)
{
    command_line added = {0};
    command_line_add(&added, "OPENBLAS_NUM_THREADS=1");
    command_line_add(&added, "OMP_NUM_THREADS=%d", spec->threads);
    command_line_add(&added, "OMP_THREAD_LIMIT=%d", spec->threads);
    char **variables = child_environment(&added);

    pid_t child = -1;
    if (!variables || added.failed || spec->line->failed) {
        fail(problem, 500, "cannot start a process: no memory, or more than %d arguments", MOST_WORDS);
    } else if ((errno = spawn(spec, variables, &child)) != 0) {
        fail_errno(problem, "cannot start %s", spec->line->words[0]);
        child = -1;
    }
    free(variables);
    command_line_free(&added);
    return child;
}

int process_wait(pid_t child, double seconds)
{
    const double start = clock_seconds();
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        const double waited = clock_seconds() - start;
        if (waited > seconds) kill(child, SIGKILL);
        clock_sleep(waited < 1 ? 5e-4 + waited / 50 : 0.02); /* adds about 2% to the wait */
    }
    return status;
}

void process_describe_end(int status, char *text, size_t size)
{
    if (WIFSIGNALED(status)) {
        const char *name = sigdescr_np(WTERMSIG(status));
        snprintf(text, size, "was killed by signal %d (%s)", WTERMSIG(status), name ? name : "unknown");
    } else {
        snprintf(text, size, "ended with exit status %d", WEXITSTATUS(status));
    }
}
