/* Routes that take a job. */
#include "routes.h"

#include "inspector.h"
#include "server/base/json.h"
#include "server/base/text.h"

#include <inttypes.h>

typedef struct {
    job_origin origin;
    int64_t id;
    job_state state;
    bool is_new;
} submission;

static bool read_key(request *r, job_origin *origin, secret *body_hash)
{
    origin->key = request_header(r, "Idempotency-Key");
    if (!origin->key) return true;
    if (!text_is_word(origin->key, 255, " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"))
        return fail(&r->problem, 400, "Idempotency-Key must be 1 to 255 printable ASCII characters");
    FILE *body = spool_open(r->body, &r->problem);
    if (!body) return false;
    *body_hash = secret_hash_stream(body);
    origin->body_hash = body_hash->text;
    fclose(body);
    return true;
}

/* Finds an earlier submission with the same key, or else makes sure that the queue has room. It is done before the
 * inspection, so that a refusal is quick, and again in the transaction that adds the job. */
static void look_ahead(request *r, database *db, submission *s)
{
    s->id = jobs_find_repeat(db, &s->origin);
    if (s->id) {
        s->state = jobs_state(db, s->id);
    } else if (jobs_count(db, JOB_QUEUED) >= r->service->most_queued) {
        fail(&r->problem, 429, "the queue holds its limit of %d jobs; try again later", r->service->most_queued);
        store_refuse(db, &r->problem);
    }
}

static bool fits_on_disk(request *r, double bytes)
{
    database *db = store_read(r->service->data);
    const double promised = jobs_promised_disk(db);
    return store_end(db, &r->problem) && store_has_room(r->service->data, bytes, promised, &r->problem);
}

/* Opens what an inspection of a job wrote, past its first line, if the disk has room for the *bytes that this gives. */
static FILE *open_if_it_fits(request *r, spool *inspected, double *bytes)
{
    FILE *in = inspected ? spool_open(inspected, &r->problem) : NULL;
    if (!in) return NULL;
    cJSON *line = json_read_line(in);
    *bytes = cJSON_GetNumberValue(line);
    const bool fits = line ? fits_on_disk(r, *bytes) : fail_memory(&r->problem);
    cJSON_Delete(line);
    if (!fits) fclose(in);
    return fits ? in : NULL;
}

static bool add_job(request *r, submission *s)
{
    spool *inspected = inspect_body(r, "admit");
    FILE *admission = open_if_it_fits(r, inspected, &s->origin.disk);
    bool ok = admission;
    if (admission) {
        database *db = store_write(r->service->data);
        look_ahead(r, db, s);
        s->is_new = !s->id;
        if (s->is_new) s->id = jobs_add(db, &s->origin, admission);
        ok = store_end(db, &r->problem);
        fclose(admission);
    }
    spool_free(inspected);
    return ok;
}

bool route_submit(request *r)
{
    submission s = {.origin.owner = r->caller.name, .state = JOB_QUEUED};
    secret body_hash;
    if (!read_key(r, &s.origin, &body_hash)) return false;
    database *db = store_read(r->service->data);
    look_ahead(r, db, &s);
    if (!store_end(db, &r->problem) || (!s.id && !add_job(r, &s))) return false;

    if (s.is_new) queue_announce(r->service->queue, s.id, "queued");
    r->status = 201;
    reply_header(r, "Location", API_ROOT "/jobs/%" PRId64, s.id);
    fprintf(r->out, "{\"id\":\"%" PRId64 "\",\"state\":\"%s\"}", s.id, job_state_name(s.state));
    return true;
}

bool route_validate(request *r)
{
    spool *inspected = inspect_body(r, "validate");
    FILE *summary = open_if_it_fits(r, inspected, &(double){0});
    const bool ok = summary && (stream_copy(summary, r->out) || fail_errno(&r->problem, "cannot copy the summary"));
    if (summary) fclose(summary);
    spool_free(inspected);
    return ok;
}

bool route_preview(request *r)
{
    spool *inspected = inspect_body(r, "preview");
    if (!inspected) return false;
    spool_free(r->reply);
    r->reply = inspected;
    r->out = inspected->stream;
    return true;
}
