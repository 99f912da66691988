/* Listing, showing and changing jobs. */
#include "routes.h"

#include "server/base/log.h"
#include "server/base/text.h"
#include "server/store/documents.h"
#include "server/store/erase.h"
#include "status.h"

#include <inttypes.h>
#include <string.h>

enum { DEFAULT_PAGE = 50, LARGEST_PAGE = 1000 };

typedef struct {
    request *r;
    bool with_document;
    int count;
} job_writer;

static void write_job(void *context, database *db, const job_row *job)
{
    job_writer *writer = context;
    FILE *out = writer->r->out;
    const job_progress progress = status_progress(writer->r->service, db, job);
    fputs(writer->count++ ? ",{" : "{", out);
    status_write_fields(job, &progress, out);
    if (writer->with_document) {
        fputs(",\"job\":", out);
        documents_write(db, "job", job->id, out);
    }
    fputc('}', out);
}

static bool read_filter(request *r, job_filter *filter)
{
    const char *limit, *cursor;
    if (!request_argument(r, "state", 100, &filter->state) || !request_argument(r, "owner", 100, &filter->owner) ||
        !request_argument(r, "tag", 200, &filter->tag) || !request_argument(r, "q", 200, &filter->text) ||
        !request_argument(r, "limit", 100, &limit) || !request_argument(r, "cursor", 100, &cursor))
        return false;
    if (filter->state && job_state_from(filter->state) == JOB_STATES)
        return fail(&r->problem, 400, "state is '%s'; expected queued, running, succeeded, failed or cancelled",
                    filter->state);
    const int64_t wanted = limit ? text_to_id(limit) : DEFAULT_PAGE;
    if (!wanted) return fail(&r->problem, 400, "limit is '%s'; expected a whole number from 1 up", limit);
    filter->limit = wanted < LARGEST_PAGE ? (int)wanted : LARGEST_PAGE;
    filter->before = cursor ? text_to_id(cursor) : INT64_MAX;
    return filter->before || fail(&r->problem, 400, "cursor is '%s', which no page gave as its next", cursor);
}

bool route_list_jobs(request *r)
{
    job_filter filter;
    if (!read_filter(r, &filter)) return false;
    fputs("{\"jobs\":[", r->out);
    database *db = store_read(r->service->data);
    const int64_t next = jobs_list(db, &filter, write_job, &(job_writer){.r = r});
    if (next)
        fprintf(r->out, "],\"next\":\"%" PRId64 "\"}", next);
    else
        fputs("],\"next\":null}", r->out);
    return store_end(db, &r->problem);
}

bool route_get_job(request *r)
{
    database *db = store_read(r->service->data);
    jobs_visit(db, r->id, write_job, &(job_writer){.r = r, .with_document = true});
    return store_end(db, &r->problem);
}

static bool check_edit(const cJSON *edit, api_problem *problem)
{
    const cJSON *field;
    cJSON_ArrayForEach (field, edit) {
        const char *key = field->string;
        if (strcmp(key, "name") == 0 || strcmp(key, "notes") == 0 || strcmp(key, "tags") == 0) continue;
        const path pointer = strpbrk(key, "~/") ? path_format("%s", "") : path_format("/%.100s", key);
        return fail_at(problem, 422, pointer.text, "only name, notes and tags can be edited, not \"%.100s\"", key);
    }
    return jobs_check_labels(edit, problem);
}

bool route_edit_job(request *r)
{
    cJSON *edit = request_object(r);
    bool ok = edit && check_edit(edit, &r->problem);
    if (ok) {
        database *db = store_write(r->service->data);
        jobs_set_labels(db, r->id, edit);
        jobs_visit(db, r->id, write_job, &(job_writer){.r = r});
        ok = store_end(db, &r->problem);
    }
    if (ok) queue_announce(r->service->queue, r->id, NULL);
    cJSON_Delete(edit);
    return ok;
}

typedef struct {
    int64_t job;
    bool changed;
} cancellation;

static void cancel_job(void *context, database *db)
{
    cancellation *c = context;
    c->changed = jobs_cancel(db, c->job);
}

bool route_cancel_job(request *r)
{
    cancellation c = {.job = r->id};
    if (!store_insist(r->service->data, cancel_job, &c, &r->problem)) return false;
    if (c.changed) queue_withdraw(r->service->queue, r->id, "cancelled");
    database *db = store_read(r->service->data);
    jobs_visit(db, r->id, write_job, &(job_writer){.r = r});
    return store_end(db, &r->problem);
}

static void delete_job(void *context, database *db)
{
    const request *r = context;
    jobs_delete(db, r->id);
}

/* The answer waits for the erasure, so that the caller finds the room there. */
bool route_delete_job(request *r)
{
    api_problem problem;
    if (!store_insist(r->service->data, delete_job, r, &r->problem)) return false;
    queue_withdraw(r->service->queue, r->id, "deleted");
    if (!erase_job(r->service->data, r->id, &problem))
        log_line("job %" PRId64 " takes up room until the next start: %s", r->id, problem.detail);
    r->status = 204;
    return true;
}

bool route_runnable_job(request *r)
{
    database *db = store_read(r->service->data);
    jobs_state(db, r->id);
    if (!documents_write(db, "resolved job", r->id, r->out)) documents_write(db, "job", r->id, r->out);
    reply_header(r, "Content-Disposition", "attachment; filename=\"job-%" PRId64 ".json\"", r->id);
    return store_end(db, &r->problem);
}
