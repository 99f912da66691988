#include "remote.h"

#include "save.h"
#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/base/text.h"

#include <stdlib.h>
#include <string.h>

static const double PATIENCE = 120; /* seconds that a server may stay away while a job is followed */

bool remote_open(remote *server)
{
    const char *url = server->url ? server->url : environment_or("ISODYN_URL", "http://127.0.0.1:8080");
    server->client = client_create(url, &server->problem);
    return server->client;
}

int remote_close(remote *server, bool ok)
{
    client_free(server->client);
    if (!ok) console_end_if_unread();
    return ok ? EXIT_SUCCESS : console_problem(&server->problem, server->json);
}

path remote_job_path(const char *id, const char *under)
{
    const path escaped = client_escape(id);
    return path_format("/jobs/%s%s", escaped.text, under);
}

bool remote_print(const remote *server, cJSON *document, char *(*table)(const cJSON *))
{
    if (!document) return false;
    console_document(document, server->json ? NULL : table);
    cJSON_Delete(document);
    return true;
}

/* Takes server-sent events as libcurl writes them, and keeps the last status. */
typedef struct {
    char line[1 << 18]; /* more than a status with the longest name, notes and tags */
    size_t length;
    cJSON *status;
    double last_heard;
    progress_bar bar;
} follower;

static void take_line(follower *f)
{
    const size_t start = strlen("data: ");
    api_problem ignored;
    cJSON *status = f->length > start && strncmp(f->line, "data: ", start) == 0
                        ? api_parse(f->line + start, f->length - start, &ignored)
                        : NULL;
    f->length = 0;
    f->last_heard = clock_seconds();
    if (!status) return;
    cJSON_Delete(f->status);
    f->status = status;
    const char *stage = json_string(status, "stage", "");
    progress_draw(&f->bar, json_number(status, "progress", 0), *stage ? stage : json_string(status, "state", ""));
}

static ssize_t take_events(void *cookie, const char *bytes, size_t count)
{
    follower *f = cookie;
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] == '\n')
            take_line(f);
        else if (f->length < sizeof f->line)
            f->line[f->length++] = bytes[i];
    }
    return (ssize_t)count;
}

static bool is_state(const follower *f, const char *state)
{
    return strcmp(json_string(f->status, "state", "queued"), state) == 0;
}

static bool follow(remote *server, const char *id, follower *f, FILE *events)
{
    const path address = remote_job_path(id, "/events");
    for (;;) {
        const bool ok = client_download(server->client, &(client_call){.path = address.text}, events, &server->problem);
        if (!is_state(f, "queued") && !is_state(f, "running")) return true;
        if (!ok && (server->problem.status != CLIENT_UNREACHABLE || !f->status)) return false;
        if (clock_seconds() - f->last_heard > PATIENCE)
            return fail(&server->problem, 500, "the server has gone silent; 'isodyn result %s --wait' tries again", id);
        progress_draw(&f->bar, json_number(f->status, "progress", 0), "reconnecting");
        clock_sleep(0.5);
    }
}

bool remote_wait(remote *server, const char *id)
{
    follower *f = calloc(1, sizeof *f);
    FILE *events = f ? fopencookie(f, "w", (cookie_io_functions_t){.write = take_events}) : NULL;
    if (!events) {
        free(f);
        return fail_memory(&server->problem);
    }
    setvbuf(events, NULL, _IONBF, 0);
    f->last_heard = clock_seconds();
    bool ok = follow(server, id, f, events);
    fclose(events);
    progress_clear(&f->bar);
    if (ok && is_state(f, "failed")) ok = fail_from_document(&server->problem, json_get(f->status, "error"));
    if (ok && is_state(f, "cancelled")) ok = fail(&server->problem, 409, "job %s was cancelled", id);
    cJSON_Delete(f->status);
    free(f);
    return ok;
}

static bool save_file(remote *server, const char *id, const char *name, const char *folder)
{
    if (*name == '.' || !text_is_word(name, 255, "._-"))
        return fail(&server->problem, 500, "the server lists a file with the unsafe name \"%.100s\"", name);
    const path under = path_format("/files/%s", name), address = remote_job_path(id, under.text);
    const path file = path_format("%s/%s", folder, name);
    FILE *out = folder_create(folder, 0777, &server->problem) ? file_draft(file.text, &server->problem) : NULL;
    if (!out) return false;
    if (client_download(server->client, &(client_call){.path = address.text}, out, &server->problem))
        return file_publish(out, file.text, &server->problem);
    file_discard(out, file.text);
    return false;
}

static bool save_files(remote *server, const char *id, const char *folder)
{
    const path address = remote_job_path(id, "/files");
    cJSON *listing = client_request(server->client, &(client_call){.path = address.text}, &server->problem);
    bool ok = listing;
    const cJSON *file;
    cJSON_ArrayForEach (file, json_get(listing, "files"))
        ok = ok && save_file(server, id, json_string(file, "name", ""), folder);
    cJSON_Delete(listing);
    return ok;
}

bool remote_result(remote *server, const char *id, const char *folder)
{
    const path address = remote_job_path(id, "/result");
    if (folder && !save_files(server, id, folder)) return false;
    cJSON *result = client_request(server->client, &(client_call){.path = address.text}, &server->problem);
    if (result && folder && !save_result(folder, result, &server->problem)) {
        cJSON_Delete(result);
        return false;
    }
    return remote_print(server, result, api_result_table);
}
