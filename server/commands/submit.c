/* isodyn submit: sends a job, with the files that it names, to a server. */
#include "remote.h"

#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/base/secret.h"

#include <stdlib.h>
#include <string.h>

enum { TRIES = 3 };

static char *read_job(const char *file, api_problem *problem)
{
    size_t size;
    char *bytes = file_read(file, &size, problem), *body = NULL;
    cJSON *job = bytes ? api_parse_job_file(bytes, size, problem) : NULL;
    const path folder = path_folder(file);
    if (job && api_inline_files(job, folder.text, problem) && !(body = api_print(job, false))) fail_memory(problem);
    cJSON_Delete(job);
    free(bytes);
    return body;
}

/* The key makes it safe to send again when an answer is lost. */
static cJSON *send_job(remote *server, const char *body, const char *key)
{
    if (!secret_start(&server->problem)) return NULL;
    const secret random = secret_create(16);
    const client_call call = {"POST", "/jobs", body, key ? key : random.text};
    for (int tries = 1;; tries++) {
        cJSON *answer = client_request(server->client, &call, &server->problem);
        if (answer || server->problem.status != CLIENT_UNREACHABLE || tries == TRIES) return answer;
        clock_sleep(0.25 * tries);
    }
}

static char *id_alone(const cJSON *answer)
{
    return strdup(json_string(answer, "id", ""));
}

static bool submit(remote *server, const char *body, const char *key, bool wait, const char *folder)
{
    cJSON *answer = send_job(server, body, key);
    if (!answer || !wait) return remote_print(server, answer, id_alone);
    const char *id = json_string(answer, "id", "");
    if (!server->json) fprintf(stderr, "Job %s: %s/#/jobs/%s\n", id, client_url(server->client), id);
    const bool ok = remote_wait(server, id) && remote_result(server, id, folder);
    cJSON_Delete(answer);
    return ok;
}

int command_submit(const command *self, int argc, char **argv)
{
    remote server = {0};
    bool wait = false;
    const char *folder = NULL, *key = NULL;
    const option options[] = {{"wait", NULL, "follow the job and print its result", .flag = &wait},
                              {"out", "DIR", "wait, and save the job's files here", .text = &folder},
                              {"key", "TEXT", "submit only once, however often this is repeated", .text = &key},
                              JSON_OPTION(server.json),
                              URL_OPTION(server.url),
                              {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    if (key && strpbrk(key, "\r\n")) return usage_error(self, "--key must be one line");

    char *body = read_job(parsed.operands[0], &server.problem);
    const bool ok = body && remote_open(&server) && submit(&server, body, key, wait || folder, folder);
    free(body);
    return remote_close(&server, ok);
}
