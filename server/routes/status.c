#include "status.h"

#include "server/base/json.h"
#include "server/base/text.h"
#include "server/worker/worker.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const store *data;
    job_progress *total;
} tally;

static void add_attempt(void *context, const run_attempt *run)
{
    const tally *t = context;
    t->total->folder = store_ticket_folder(t->data, run->ticket);
    const worker_progress reported = worker_read_progress(t->total->folder.text);
    t->total->fraction += reported.fraction;
    t->total->revision += reported.partials;
    text_copy(t->total->stage, sizeof t->total->stage, *reported.stage ? reported.stage : "starting");
}

job_progress status_progress(const service *shared, database *db, const job_row *job)
{
    job_progress progress = {.fraction = job->state == JOB_FAILED ? 0 : job->runs_ended, .revision = job->revision};
    if (job->state == JOB_RUNNING) runs_each_running(db, job->id, add_attempt, &(tally){shared->data, &progress});
    progress.waiting = queue_delay(shared->queue, job->id, job->state);
    progress.fraction /= job->run_count;
    if (job->state == JOB_RUNNING && job->is_sweep)
        snprintf(progress.stage, sizeof progress.stage, "%d of %d runs done", job->runs_ended, job->run_count);
    return progress;
}

void status_write_fields(const job_row *job, const job_progress *progress, FILE *out)
{
    const char *const texts[][2] = {{"state", job_state_name(job->state)},
                                    {"name", job->name},
                                    {"notes", job->notes},
                                    {"owner", job->owner},
                                    {"stage", progress->stage},
                                    {"waiting", *progress->waiting.reason ? progress->waiting.reason : NULL},
                                    {"created", job->created},
                                    {"started", job->started},
                                    {"finished", job->finished}};
    fprintf(out, "\"id\":\"%" PRId64 "\"", job->id);
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        fprintf(out, ",\"%s\":", texts[i][0]);
        json_write_string(out, texts[i][1]);
    }
    fprintf(out, ",\"tags\":%s,\"progress\":%.4g,\"error\":%s", job->tags, progress->fraction,
            job->error ? job->error : "null");
    if (job->dofs) fprintf(out, ",\"dofs\":%" PRId64, job->dofs);
    if (job->eigenvalue > 0) fprintf(out, ",\"frequency\":%.9g", sqrt(job->eigenvalue) / (2 * M_PI));
}
