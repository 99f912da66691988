#include "inspector.h"

#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/worker/inspection.h"
#include "server/worker/watchdog.h"

#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const double WAIT_SECONDS = 60;
static const double GRACE = 5; /* after the time limit, which a child that is not stuck enforces itself */

static bool inspect_here(request *r, const char *kind, spool *output)
{
    const inspection what = {kind, r->service->data, {.threads = 1, .memory_limit = r->service->limits.memory}, true};
    return inspection_write(&what, r->body->bytes, r->body->size, output->stream, &r->problem) &&
           spool_flush(output, &r->problem);
}

/* A child that refuses the body leaves the problem document alone in its output. */
static bool explain_failure(request *r, spool *output, int status)
{
    FILE *in = WIFEXITED(status) ? spool_open(output, &r->problem) : NULL;
    cJSON *document = in ? json_read_line(in) : NULL;
    if (in) fclose(in);
    char how[96];
    process_describe_end(status, how, sizeof how);
    if (json_get(document, "detail"))
        fail_from_document(&r->problem, document);
    else if (store_can_work(r->service->data, &r->problem))
        fail(&r->problem, 500, "the process that checked the request %s", how);
    cJSON_Delete(document);
    return false;
}

static bool inspect_in_child(request *r, const char *kind, spool *output)
{
    if (!spool_use_file(r->body, &r->problem) || !spool_use_file(output, &r->problem)) return false;
    const watchdog_limits limits = {.is_check = true, .seconds = r->service->check_seconds};
    command_line line = {0};
    command_line_add(&line, "isodyn");
    command_line_add(&line, "inspect");
    command_line_add(&line, "%s", kind);
    command_line_add(&line, "--data=%s", store_folder(r->service->data));
    command_line_add(&line, "--memory=%.0f", r->service->limits.memory);
    command_line_add(&line, "--seconds=%.17g", limits.seconds);
    command_line_add(&line, "--parent=%d", (int)getpid());
    const process_spec spec = {PROCESS_SELF, &line, r->body->file, output->file, STDERR_FILENO, 1};
    const pid_t child = process_start(&spec, &r->problem);
    command_line_free(&line);
    if (child < 0) return false;
    const double deadline = clock_seconds() + limits.seconds + GRACE;
    const int status = process_wait(child, limits.seconds + GRACE);
    if (WIFSIGNALED(status) && clock_seconds() > deadline) return watchdog_fail_time(&limits, &r->problem);
    return status == 0 || explain_failure(r, output, status);
}

static spool *inspect_at(request *r, const char *kind, gate way)
{
    const bool light = way == GATE_LIGHT;
    sem_t *way_in = &r->service->gates[way];
    const struct timespec deadline = clock_deadline(WAIT_SECONDS);
    if (sem_clockwait(way_in, CLOCK_MONOTONIC, &deadline) != 0) {
        fail(&r->problem, 503, "the server is busy checking other requests; try again shortly");
        return NULL;
    }
    spool *output = spool_create(store_scratch_folder(r->service->data), &r->problem);
    const bool ok = output && (light ? inspect_here(r, kind, output) : inspect_in_child(r, kind, output));
    sem_post(way_in);
    if (ok) return output;
    spool_free(output);
    return NULL;
}

spool *inspect_body(request *r, const char *kind)
{
    if (strcmp(kind, "admit") != 0) return inspect_at(r, kind, GATE_EXPLORATION);
    if (r->body->bytes && inspection_is_light(r->body->bytes, r->body->size)) {
        spool *output = inspect_at(r, kind, GATE_LIGHT);
        if (!output || output->size > 0) return output;
        spool_free(output);
    }
    return inspect_at(r, kind, GATE_ADMISSION);
}
