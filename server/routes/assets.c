/* What is built into the program: the dashboard, the examples and the API's own description. */
#include "routes.h"

#include "embedded.h"
#include "server/base/json.h"
#include "server/base/text.h"

#include <stdlib.h>
#include <string.h>

#define EXAMPLES "examples/"

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".txt", "text/plain; charset=utf-8"},
                                           {".json", "application/json"},
                                           {".svg", "image/svg+xml"},
                                           {".png", "image/png"},
                                           {".ico", "image/x-icon"}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (text_ends_with(name, types[i][0])) return types[i][1];
    return "application/octet-stream";
}

static const embedded_file *find_embedded(const char *folder, const char *name)
{
    const path wanted = path_format("%s/%s", folder, name);
    const embedded_file *file = EMBEDDED_FILES;
    while (file->name && strcmp(file->name, wanted.text) != 0)
        file++;
    return file->name ? file : NULL;
}

static bool reply_embedded(request *r, const char *folder, const char *name)
{
    const embedded_file *file = find_embedded(folder, name);
    if (!file) return fail(&r->problem, 404, "there is nothing at this path; the API is under " API_ROOT);

    const char *cached = request_header(r, "If-None-Match");
    if (cached && strstr(cached, file->checksum)) r->status = 304;
    r->type = type_of(name);
    reply_header(r, "ETag", "\"%s\"", file->checksum);
    reply_header(r, "Cache-Control", "no-cache");
    return reply_constant(r, file->bytes, file->size);
}

bool route_dashboard(request *r)
{
    return reply_embedded(r, "web", *r->name ? r->name : "index.html");
}

bool route_document(request *r)
{
    return reply_embedded(r, "api", strrchr(r->route->pattern, '/') + 1);
}

/* A server opens no path, so an example's geometry file is served as its text. */
static bool inline_geometry(cJSON *geometry)
{
    const embedded_file *file = find_embedded("examples", json_string(geometry, "file", ""));
    if (!file) return true;
    char *text = strndup(file->bytes, file->size);
    const bool added = text && cJSON_AddStringToObject(geometry, "text", text);
    cJSON_DeleteItemFromObjectCaseSensitive(geometry, "file");
    free(text);
    return added;
}

static bool write_example(request *r, const embedded_file *file)
{
    cJSON *job = api_parse(file->bytes, file->size, &r->problem);
    if (!job) return false;
    const char *name = file->name + strlen(EXAMPLES);
    const path id = path_format("%.*s", (int)(strlen(name) - strlen(".json")), name);
    fputs("{\"id\":", r->out);
    json_write_string(r->out, id.text);
    fputs(",\"name\":", r->out);
    json_write_string(r->out, json_string(job, "name", id.text));
    fputs(",\"notes\":", r->out);
    json_write_string(r->out, json_string(job, "notes", ""));
    fputs(",\"job\":", r->out);
    const bool ok =
        (inline_geometry(json_get(job, "geometry")) && json_write_line(r->out, job)) || fail_memory(&r->problem);
    fputc('}', r->out);
    cJSON_Delete(job);
    return ok;
}

bool route_examples(request *r)
{
    int count = 0;
    fputs("{\"examples\":[", r->out);
    for (const embedded_file *file = EMBEDDED_FILES; file->name; file++) {
        if (strncmp(file->name, EXAMPLES, strlen(EXAMPLES)) != 0 || !text_ends_with(file->name, ".json")) continue;
        if (count++) fputc(',', r->out);
        if (!write_example(r, file)) return false;
    }
    fputs("]}", r->out);
    return true;
}
