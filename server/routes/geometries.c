/* The team's library of geometry files. */
#include "routes.h"

#include "inspector.h"
#include "server/store/geometries.h"

#include <inttypes.h>

static bool add(request *r, const char *name, spool *inspected)
{
    FILE *in = spool_open(inspected, &r->problem);
    if (!in) return false;
    database *db = store_write(r->service->data);
    const int64_t id = geometries_add(db, name, r->caller.name, in);
    geometries_write(db, id, false, r->out);
    fclose(in);
    r->status = 201;
    reply_header(r, "Location", API_ROOT "/geometries/%" PRId64, id);
    return store_end(db, &r->problem);
}

bool route_add_geometry(request *r)
{
    const char *name;
    /* It is written once to the log and once to the database. */
    if (!request_argument(r, "name", 255, &name) ||
        !store_has_room(r->service->data, 2.0 * (double)r->body->size, 0, &r->problem))
        return false;
    spool *inspected = inspect_body(r, "geometry");
    const bool ok = inspected && add(r, name ? name : "unnamed", inspected);
    spool_free(inspected);
    return ok;
}

bool route_list_geometries(request *r)
{
    database *db = store_read(r->service->data);
    geometries_write_all(db, r->out);
    return store_end(db, &r->problem);
}

bool route_get_geometry(request *r)
{
    database *db = store_read(r->service->data);
    geometries_write(db, r->id, true, r->out);
    return store_end(db, &r->problem);
}

static void delete_geometry(void *context, database *db)
{
    const request *r = context;
    geometries_delete(db, r->id, r->caller.role == ROLE_ADMIN ? NULL : r->caller.name);
}

bool route_delete_geometry(request *r)
{
    if (!store_insist(r->service->data, delete_geometry, r, &r->problem)) return false;
    store_shrink(r->service->data);
    r->status = 204;
    return true;
}
