/* A job's VTK files as one archive. */
#include "routes.h"

#include "server/base/text.h"
#include "server/base/zip.h"
#include "server/store/results.h"

#include <inttypes.h>

enum { BLOCK_BYTES = 1 << 16 };

typedef struct {
    int64_t job;
    zip *archive;
    size_t count;
    bool failed;
} packer;

static void pack_file(void *context, const char *name, const char *file)
{
    packer *p = context;
    if (!text_ends_with(name, ".vtu") && !text_ends_with(name, ".pvd")) return;
    const path inside = path_format("job-%" PRId64 "/%s", p->job, name);
    p->failed = p->failed || !zip_add(p->archive, inside.text, file);
    p->count++;
}

static ssize_t send_block(void *archive, uint64_t position, char *bytes, size_t most)
{
    (void)position;
    const ssize_t count = zip_read(archive, bytes, most);
    return count > 0 ? count : count == 0 ? MHD_CONTENT_READER_END_OF_STREAM : MHD_CONTENT_READER_END_WITH_ERROR;
}

static void release(void *archive)
{
    zip_free(archive);
}

bool route_paraview_archive(request *r)
{
    packer p = {.job = r->id, .archive = zip_create()};
    if (!p.archive) return fail_memory(&r->problem);
    database *db = store_read(r->service->data);
    jobs_state(db, r->id);
    results_each_file(db, r->id, pack_file, &p);
    bool ok = store_end(db, &r->problem);
    if (ok && !p.count)
        ok = fail(&r->problem, 404, "job %" PRId64 " has no VTK files; \"export\": [\"vtk\"] writes them", r->id);
    if (ok && !p.failed)
        r->response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, send_block, p.archive, release);
    if (!r->response) {
        zip_free(p.archive);
        return ok && fail_memory(&r->problem);
    }
    r->type = "application/zip";
    reply_header(r, "Content-Disposition", "attachment; filename=\"job-%" PRId64 "-paraview.zip\"", r->id);
    return true;
}
