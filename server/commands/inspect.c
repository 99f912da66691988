/* isodyn inspect KIND: the daemon's child for a request's body, which is standard input. Standard output is a file. */
#include "commands.h"

#include "server/worker/inspection.h"
#include "server/worker/watchdog.h"

#include <stdio_ext.h>
#include <stdlib.h>
#include <unistd.h>

/* Replaces the output by the problem. It keeps the lock on the output, since the main thread may still be writing. */
static int refuse(const void *context, const api_problem *problem)
{
    (void)context;
    flockfile(stdout);
    __fpurge(stdout);
    rewind(stdout);
    if (ftruncate(STDOUT_FILENO, 0) != 0) return EXIT_FAILURE;
    const int status = console_problem(problem, true);
    fflush(stdout);
    return status;
}

int command_inspect(const command *self, int argc, char **argv)
{
    const char *folder = DEFAULT_DATA;
    watchdog_limits limits = {.is_check = true};
    const option options[] = {{"data", .text = &folder},
                              {"memory", .bytes = &limits.memory},
                              {"seconds", .seconds = &limits.seconds},
                              {"parent", .count = &limits.parent},
                              {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;

    api_problem problem;
    inspection what = {.kind = parsed.operands[0], .resources = {.threads = 1, .memory_limit = limits.memory}};
    watchdog *dog = watchdog_start(&limits, refuse, NULL, &problem);
    size_t size;
    char *bytes = dog ? stream_read(stdin, &size, &problem) : NULL;
    if (bytes) what.library = store_open(folder, STORE_CHILD, &problem);
    const bool ok = what.library && inspection_write(&what, bytes, size, stdout, &problem) &&
                    ((fflush(stdout) == 0 && !ferror(stdout)) || fail_errno(&problem, "cannot write a temporary file"));
    watchdog_stop(dog);
    store_close(what.library);
    free(bytes);
    return ok ? EXIT_SUCCESS : refuse(NULL, &problem);
}
