/* Server-sent events. The connection's thread waits for a notice, or for the time to read the workers' progress again,
 * and sends the job's status whenever that has changed. */
#include "routes.h"

#include "server/base/clock.h"
#include "server/http/access.h"
#include "server/http/connections.h"
#include "status.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const double PROGRESS_INTERVAL = 0.1, HEARTBEAT_INTERVAL = 5;

typedef struct {
    service *service;
    connection *connection;
    credentials credentials;
    int64_t job, revision;
    job_state state;
    uint64_t seen;
    double last_sent;
    char *event;        /* the latest */
    const char *unsent; /* the rest of it, or of a heartbeat */
} event_stream;

static void refresh_event(void *context, database *db, const job_row *job)
{
    event_stream *stream = context;
    const job_progress progress = status_progress(stream->service, db, job);
    /* A worker's folder may go between the reading of the row and that of its progress. */
    if (progress.revision > stream->revision) stream->revision = progress.revision;

    char *event = NULL;
    size_t size;
    FILE *out = open_memstream(&event, &size);
    if (!out) return;
    fputs("event: status\ndata: {", out);
    status_write_fields(job, &progress, out);
    fprintf(out, ",\"revision\":%" PRId64 "}\n\n", stream->revision);
    if (fclose(out) != 0 || (stream->event && strcmp(event, stream->event) == 0)) {
        free(event);
        return;
    }
    free(stream->event);
    stream->unsent = stream->event = event;
    stream->state = job->state;
}

/* Fails when the job is gone, or the caller's token or link has been revoked. */
static bool refresh(event_stream *stream, api_problem *problem)
{
    database *db = store_read(stream->service->data);
    const bool allowed = access_may_follow(db, &stream->credentials, stream->job);
    if (allowed) jobs_visit(db, stream->job, refresh_event, stream);
    return store_end(db, problem) && (allowed || fail(problem, 401, "access has been revoked"));
}

static bool wait_for_text(event_stream *stream)
{
    api_problem ignored;
    while (!*stream->unsent) {
        const double patience = stream->state == JOB_RUNNING ? PROGRESS_INTERVAL : HEARTBEAT_INTERVAL;
        if (stream->state > JOB_RUNNING ||
            !notices_wait(queue_notices(stream->service->queue), stream->job, &stream->seen, patience) ||
            !refresh(stream, &ignored))
            return false;
        /* Only a write shows that a client has left. */
        if (!*stream->unsent && clock_seconds() - stream->last_sent >= HEARTBEAT_INTERVAL) stream->unsent = ":\n\n";
    }
    return true;
}

static ssize_t read_events(void *context, uint64_t position, char *buffer, size_t capacity)
{
    (void)position;
    event_stream *stream = context;
    if (!wait_for_text(stream)) return MHD_CONTENT_READER_END_OF_STREAM;
    const size_t count = strnlen(stream->unsent, capacity);
    memcpy(buffer, stream->unsent, count);
    stream->unsent += count;
    stream->last_sent = clock_seconds();
    connection_enter(stream->connection, CONNECTION_TRANSFER);
    return (ssize_t)count;
}

static void free_stream(void *context)
{
    event_stream *stream = context;
    free(stream->event);
    free(stream);
}

/* libmicrohttpd would answer HEAD on a stream with the last chunk of a body. */
static bool describe_stream(request *r)
{
    database *db = store_read(r->service->data);
    jobs_state(db, r->id);
    return store_end(db, &r->problem);
}

bool route_events(request *r)
{
    r->type = "text/event-stream";
    if (strcmp(r->method, "HEAD") == 0) return describe_stream(r);
    event_stream *stream = malloc(sizeof *stream);
    if (!stream) return fail_memory(&r->problem);
    *stream = (event_stream){
        .service = r->service, .connection = r->connection, .credentials = r->credentials, .job = r->id, .unsent = ""};
    r->response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 4096, read_events, stream, free_stream);
    if (!r->response) {
        free_stream(stream);
        return fail_memory(&r->problem);
    }
    reply_header(r, "X-Accel-Buffering", "no"); /* or nginx would hold the events back */
    return refresh(stream, &r->problem);
}
