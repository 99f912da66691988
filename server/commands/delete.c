/* isodyn delete: removes jobs from a server. */
#include "remote.h"

#include "server/base/json.h"

#include <limits.h>

static bool delete_job(remote *server, const char *id, cJSON *deleted)
{
    const path address = remote_job_path(id, "");
    cJSON *answer =
        client_request(server->client, &(client_call){"DELETE", address.text, NULL, NULL}, &server->problem);
    if (!answer) return false;
    cJSON_Delete(answer);
    if (!server->json) printf("Job %s is deleted.\n", id); /* the server has accepted it as a number */
    return cJSON_AddItemToArray(deleted, cJSON_CreateString(id)) || fail_memory(&server->problem);
}

int command_delete(const command *self, int argc, char **argv)
{
    remote server = {0};
    const option options[] = {JSON_OPTION(server.json), URL_OPTION(server.url), {0}};
    arguments parsed = {.least = 1, .most = INT_MAX};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;

    cJSON *report = cJSON_CreateObject(), *deleted = cJSON_AddArrayToObject(report, "deleted");
    bool ok = deleted ? remote_open(&server) : fail_memory(&server.problem);
    for (char **id = parsed.operands; ok && *id; id++)
        ok = delete_job(&server, *id, deleted);
    if (ok && server.json) console_document(report, NULL);
    cJSON_Delete(report);
    return remote_close(&server, ok);
}
