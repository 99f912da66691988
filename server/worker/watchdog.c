#include "watchdog.h"

#include "server/base/clock.h"
#include "server/base/machine.h"
#include "server/base/text.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

static const double INTERVAL = 0.025;

struct watchdog {
    watchdog_limits limits;
    int (*report)(const void *context, const api_problem *problem);
    const void *context;
    double started;
    sem_t stop;
    pthread_t thread;
};

bool watchdog_fail_time(const watchdog_limits *limits, api_problem *problem)
{
    if (limits->is_check)
        fail(problem, 422,
             "checking the request took longer than the %g s that the server allows, so nothing was run; "
             "simplify the geometry or split the sweep, and try it with `isodyn check`",
             limits->seconds);
    else
        fail(problem, 422, "the job passed the server's time limit of %g s", limits->seconds);
    text_copy(problem->title, sizeof problem->title, limits->is_check ? "Check timed out" : "Time limit exceeded");
    return false;
}

static bool fail_memory_limit(const watchdog_limits *limits, api_problem *problem)
{
    fail(problem, 422, "%s passed the server's memory limit of %.0f MB",
         limits->is_check ? "checking the request" : "the job", limits->memory / 0x1p20);
    text_copy(problem->title, sizeof problem->title, "Memory limit exceeded");
    return false;
}

static bool within_limits(const watchdog *dog, api_problem *problem)
{
    const watchdog_limits *limits = &dog->limits;
    if (limits->seconds > 0 && clock_seconds() - dog->started > limits->seconds)
        return watchdog_fail_time(limits, problem);
    return limits->memory <= 0 || machine_memory_used() <= limits->memory || fail_memory_limit(limits, problem);
}

static void *watch(void *argument)
{
    watchdog *dog = argument;
    for (;;) {
        const struct timespec next = clock_deadline(INTERVAL);
        if (sem_clockwait(&dog->stop, CLOCK_MONOTONIC, &next) == 0) return NULL;
        api_problem problem;
        if (!within_limits(dog, &problem)) _exit(dog->report(dog->context, &problem));
    }
}

static void become_expendable(int parent)
{
    prctl(PR_SET_NAME, "isodyn");
    signal(SIGXFSZ, SIG_IGN); /* a file that grows too large is then an error like a full disk */
    if (!parent) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(EXIT_FAILURE); /* it died before the line above */

    FILE *score = fopen("/proc/self/oom_score_adj", "we"); /* if memory runs out, the kernel should spare the daemon */
    if (!score) return;
    fputs("1000", score);
    fclose(score);
}

watchdog *watchdog_start(const watchdog_limits *limits, int (*report)(const void *context, const api_problem *problem),
                         const void *context, api_problem *problem)
{
    become_expendable(limits->parent);
    watchdog *dog = malloc(sizeof *dog);
    if (dog) {
        *dog = (watchdog){.limits = *limits, .report = report, .context = context, .started = clock_seconds()};
        sem_init(&dog->stop, 0, 0);
        if (pthread_create(&dog->thread, NULL, watch, dog) == 0) return dog;
    }
    free(dog);
    fail(problem, 500, "cannot start a thread");
    return NULL;
}

void watchdog_stop(watchdog *dog)
{
    if (!dog) return;
    sem_post(&dog->stop);
    pthread_join(dog->thread, NULL);
    sem_destroy(&dog->stop);
    free(dog);
}
