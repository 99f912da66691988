/* For load balancers and Prometheus. */
#include "routes.h"

#include "server/base/machine.h"

#include <inttypes.h>

/* The database has been read to identify the caller, so it is known to answer. */
bool route_health(request *r)
{
    fputs("{\"status\":\"ok\",\"version\":\"" ISO_VERSION "\"}", r->out);
    return true;
}

static void write_heading(FILE *out, const char *name, const char *type, const char *help)
{
    fprintf(out, "# HELP isodyn_%s %s\n# TYPE isodyn_%s %s\n", name, help, name, type);
}

static void write_metric(FILE *out, const char *name, const char *type, const char *help, double value)
{
    write_heading(out, name, type, help);
    fprintf(out, "isodyn_%s %.15g\n", name, value);
}

bool route_metrics(request *r)
{
    service *s = r->service;
    FILE *out = r->out;
    r->type = "text/plain; version=0.0.4; charset=utf-8";
    write_heading(out, "http_requests_total", "counter", "Requests answered, by class of status.");
    for (int digit = 2; digit <= 5; digit++)
        fprintf(out, "isodyn_http_requests_total{code=\"%dxx\"} %" PRId64 "\n", digit, (int64_t)s->replies[digit]);
    write_metric(out, "http_request_seconds_total", "counter", "Time from a request's headers to its answer.",
                 1e-6 * (double)s->reply_microseconds);
    write_metric(out, "workers", "gauge", "Runs that may be in progress at once.", s->workers);
    write_metric(out, "worker_crashes_total", "counter", "Workers that ended without a result or a stated failure.",
                 (double)queue_crashes(s->queue));
    write_metric(out, "memory_bytes", "gauge", "Private resident memory of the daemon.", machine_memory_used());

    database *db = store_read(s->data);
    write_heading(out, "jobs", "gauge", "Stored jobs, by state.");
    for (job_state state = JOB_QUEUED; state < JOB_STATES; state++)
        fprintf(out, "isodyn_jobs{state=\"%s\"} %" PRId64 "\n", job_state_name(state), jobs_count(db, state));
    write_heading(out, "runs", "gauge", "Runs that have not ended; a sweep has many.");
    for (job_state state = JOB_QUEUED; state <= JOB_RUNNING; state++)
        fprintf(out, "isodyn_runs{state=\"%s\"} %" PRId64 "\n", job_state_name(state), runs_count(db, state));
    return store_end(db, &r->problem);
}
