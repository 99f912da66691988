/* Read-only links to one job. */
#include "routes.h"

#include "server/base/json.h"
#include "server/http/access.h"

#include <inttypes.h>

bool route_list_shares(request *r)
{
    database *db = store_read(r->service->data);
    jobs_state(db, r->id);
    shares_write(db, r->id, r->out);
    return store_end(db, &r->problem);
}

bool route_add_share(request *r)
{
    int64_t id;
    database *db = store_write(r->service->data);
    jobs_state(db, r->id);
    const secret key = shares_add(db, r->id, &id);
    const path origin = access_origin(r),
               url = path_format("%s/?share=%s#/jobs/%" PRId64, origin.text, key.text, r->id);
    fprintf(r->out, "{\"id\":\"%" PRId64 "\",\"key\":\"%s\",\"url\":", id, key.text);
    json_write_string(r->out, url.text);
    fputc('}', r->out);
    r->status = 201;
    return store_end(db, &r->problem);
}

static void remove_share(void *context, database *db)
{
    const request *r = context;
    shares_remove(db, r->id, r->name);
}

bool route_revoke_share(request *r)
{
    if (!store_insist(r->service->data, remove_share, r, &r->problem)) return false;
    queue_announce(r->service->queue, r->id, NULL); /* ends the streams that the link opened */
    r->status = 204;
    return true;
}
