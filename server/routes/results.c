/* Results, tables and exported files. */
#include "routes.h"

#include "server/base/text.h"
#include "server/store/results.h"
#include "server/worker/worker.h"
#include "status.h"

#include <fcntl.h>
#include <inttypes.h>

static bool visit_job(request *r, job_visitor *visit)
{
    database *db = store_read(r->service->data);
    jobs_visit(db, r->id, visit, r);
    return store_end(db, &r->problem);
}

static bool has_result(request *r, database *db, const job_row *job)
{
    if (job->state == JOB_SUCCEEDED) return true;
    const char *state = job_state_name(job->state);
    if (job->state <= JOB_RUNNING)
        fail(&r->problem, 409, "job %" PRId64 " has no result yet: it is %s", job->id, state);
    else
        fail(&r->problem, 409, "job %" PRId64 " has no result: it %s%s", job->id,
             job->state == JOB_CANCELLED ? "was " : "", state);
    store_refuse(db, &r->problem);
    return false;
}

static void write_result(void *context, database *db, const job_row *job)
{
    request *r = context;
    if (has_result(r, db, job)) results_write(db, job, r->out);
}

bool route_result(request *r)
{
    return visit_job(r, write_result);
}

static void write_partial(void *context, database *db, const job_row *job)
{
    request *r = context;
    if (results_write(db, job, r->out)) return;
    const job_progress progress = status_progress(r->service, db, job);
    const path name = path_format("%s/" WORKER_PARTIAL, progress.folder.text);
    const int file = *progress.folder.text ? open(name.text, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        fputs("{}", r->out);
    else if (!reply_file(r, file))
        store_refuse(db, &r->problem);
}

bool route_partial(request *r)
{
    return visit_job(r, write_partial);
}

static void offer_table(request *r, const char *name)
{
    r->type = "text/csv; charset=utf-8";
    reply_header(r, "Content-Disposition", "attachment; filename=\"job-%" PRId64 "-%s.csv\"", r->id, name);
}

static void write_spectra(void *context, database *db, const job_row *job)
{
    request *r = context;
    if (has_result(r, db, job)) results_write_spectra(db, job, r->out);
}

bool route_spectrum_table(request *r)
{
    offer_table(r, "spectrum");
    return visit_job(r, write_spectra);
}

static void write_peaks(void *context, database *db, const job_row *job)
{
    request *r = context;
    if (has_result(r, db, job)) results_write_peaks(db, job, r->out);
}

bool route_peak_table(request *r)
{
    offer_table(r, "peaks");
    return visit_job(r, write_peaks);
}

static void write_histories(void *context, database *db, const job_row *job)
{
    request *r = context;
    if (has_result(r, db, job)) results_write_histories(db, job, r->out);
}

bool route_history_table(request *r)
{
    offer_table(r, "history");
    return visit_job(r, write_histories);
}

static void write_files(void *context, database *db, const job_row *job)
{
    const request *r = context;
    results_write_files(db, job, r->out);
}

bool route_list_files(request *r)
{
    return visit_job(r, write_files);
}

bool route_get_file(request *r)
{
    database *db = store_read(r->service->data);
    const path file = results_find_file(db, r->id, r->name);
    if (!store_end(db, &r->problem)) return false;
    r->type = text_ends_with(r->name, ".json") ? "application/json" : "application/octet-stream";
    if (text_is_word(r->name, 200, "._-"))
        reply_header(r, "Content-Disposition", "attachment; filename=\"%s\"", r->name);
    return reply_file(r, open(file.text, O_RDONLY | O_CLOEXEC | O_NOFOLLOW));
}
