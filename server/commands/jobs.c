/* isodyn jobs, status, result, cancel and share: a server's jobs from the command line. */
#include "remote.h"

#include "server/base/json.h"
#include "server/base/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* What `write` prints about a document, as text for the caller to free. */
static char *as_text(void (*write)(FILE *, const cJSON *), const cJSON *document)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out) return NULL;
    write(out, document);
    if (fclose(out) == 0) return text;
    free(text);
    return NULL;
}

static void write_list(FILE *out, const cJSON *page)
{
    const cJSON *job;
    fprintf(out, "%-8s%-11s%5s  %-14s %-18s%s\n", "ID", "STATE", "DONE", "OWNER", "CREATED (UTC)", "NAME");
    cJSON_ArrayForEach (job, json_get(page, "jobs")) {
        const char *created = json_string(job, "created", "");
        const path line = path_format("%-8s%-11s%4.0f%%  %-14s %-10.10s %-7.5s%s", json_string(job, "id", ""),
                                      json_string(job, "state", ""), 100 * json_number(job, "progress", 0),
                                      json_string(job, "owner", ""), created, strlen(created) > 11 ? created + 11 : "",
                                      json_string(job, "name", ""));
        text_write_plain(out, line.text);
        fputc('\n', out);
    }
    const char *next = json_string(page, "next", NULL);
    if (next) fprintf(out, "There are more: --cursor %lld\n", (long long)text_to_id(next));
}

static char *list_table(const cJSON *page)
{
    return as_text(write_list, page);
}

static void write_field(FILE *out, const char *name, const char *value)
{
    if (!value || !*value) return;
    fprintf(out, "%-10s", name);
    text_write_plain(out, value);
    fputc('\n', out);
}

static void write_status(FILE *out, const cJSON *job)
{
    static const char *const fields[] = {"id",    "name",    "state",   "stage",    "waiting",
                                         "owner", "created", "started", "finished", "notes"};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        write_field(out, fields[i], json_string(job, fields[i], NULL));
    const cJSON *tag, *error = json_get(job, "error");
    cJSON_ArrayForEach (tag, json_get(job, "tags"))
        write_field(out, "tag", cJSON_GetStringValue(tag));
    fprintf(out, "%-10s%.0f%%\n", "progress", 100 * json_number(job, "progress", 0));
    write_field(out, "error", json_string(error, "detail", NULL));
    write_field(out, "at", json_string(error, "pointer", NULL));
}

static char *status_table(const cJSON *job)
{
    return as_text(write_status, job);
}

static void write_shares(FILE *out, const cJSON *listing)
{
    const cJSON *share;
    fprintf(out, "%-10s%s\n", "ID", "CREATED");
    cJSON_ArrayForEach (share, json_get(listing, "shares"))
        write_field(out, json_string(share, "id", ""), json_string(share, "created", ""));
}

static char *shares_table(const cJSON *listing)
{
    return as_text(write_shares, listing);
}

static char *link_alone(const cJSON *share)
{
    return strdup(json_string(share, "url", "The link is revoked."));
}

static int call_and_print(remote *server, const char *method, const path *address, char *(*table)(const cJSON *))
{
    const client_call call = {.method = method, .path = address->text};
    const bool ok =
        remote_open(server) && remote_print(server, client_request(server->client, &call, &server->problem), table);
    return remote_close(server, ok);
}

int command_jobs(const command *self, int argc, char **argv)
{
    static const char *const names[] = {"state", "owner", "tag", "q", "limit", "cursor"};
    const char *values[sizeof names / sizeof *names] = {0};
    remote server = {0};
    const option options[] = {{"state", "STATE", "queued, running, succeeded, failed or cancelled", .text = &values[0]},
                              {"owner", "NAME", "only this person's", .text = &values[1]},
                              {"tag", "TAG", "only those with this tag", .text = &values[2]},
                              {"search", "TEXT", "only those with this in the name, notes or tags", .text = &values[3]},
                              {"limit", "N", "how many (default: 50; at most 1000)", .text = &values[4]},
                              {"cursor", "CURSOR", "go on from an earlier page", .text = &values[5]},
                              JSON_OPTION(server.json),
                              URL_OPTION(server.url),
                              {0}};
    arguments parsed = {0};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    path address = path_format("/jobs");
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const path value = client_escape(values[i] ? values[i] : "");
        address = path_format("%s%c%s=%.630s", address.text, i ? '&' : '?', names[i], value.text);
    }
    return call_and_print(&server, NULL, &address, list_table);
}

static int act_on_job(const command *self, int argc, char **argv, const char *method, const char *under)
{
    remote server = {0};
    const option options[] = {JSON_OPTION(server.json), URL_OPTION(server.url), {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    const path address = remote_job_path(parsed.operands[0], under);
    return call_and_print(&server, method, &address, status_table);
}

int command_status(const command *self, int argc, char **argv)
{
    return act_on_job(self, argc, argv, NULL, "");
}

int command_cancel(const command *self, int argc, char **argv)
{
    return act_on_job(self, argc, argv, "POST", "/cancel");
}

/* A file or a pipe gets the labels as they are. */
static bool print_table(remote *server, const client_call *call)
{
    if (!isatty(STDOUT_FILENO)) return client_download(server->client, call, stdout, &server->problem);
    char *table = NULL;
    size_t size;
    FILE *out = open_memstream(&table, &size);
    bool ok = out ? client_download(server->client, call, out, &server->problem) : fail_memory(&server->problem);
    if (out && fclose(out) != 0) ok = fail_memory(&server->problem);
    if (ok) text_show_csv(stdout, table);
    free(table);
    return ok;
}

int command_result(const command *self, int argc, char **argv)
{
    remote server = {0};
    bool wait = false;
    const char *folder = NULL, *table = NULL;
    const option options[] = {{"wait", NULL, "follow the job until it ends", .flag = &wait},
                              {"out", "DIR", "save the result, its tables and its files here", .text = &folder},
                              {"csv", "TABLE", "print the spectrum, the history or the peaks as CSV", .text = &table},
                              JSON_OPTION(server.json),
                              URL_OPTION(server.url),
                              {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    if (table && strcmp(table, "spectrum") != 0 && strcmp(table, "history") != 0 && strcmp(table, "peaks") != 0)
        return usage_error(self, "--csv is '%s'; expected spectrum, history or peaks", table);
    if (table && (folder || server.json)) return usage_error(self, "--csv goes with neither --out nor --json");

    const char *id = parsed.operands[0];
    bool ok = remote_open(&server) && (!wait || remote_wait(&server, id));
    if (ok && table) {
        const path under = path_format("/%s.csv", table), address = remote_job_path(id, under.text);
        ok = print_table(&server, &(client_call){.path = address.text});
    } else if (ok) {
        ok = remote_result(&server, id, folder);
    }
    return remote_close(&server, ok);
}

int command_share(const command *self, int argc, char **argv)
{
    remote server = {0};
    bool list = false;
    const char *revoked = NULL;
    const option options[] = {{"list", NULL, "list the job's links instead", .flag = &list},
                              {"revoke", "KEY", "revoke the link with this key or id instead", .text = &revoked},
                              JSON_OPTION(server.json),
                              URL_OPTION(server.url),
                              {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    if (list && revoked) return usage_error(self, "give --list or --revoke, not both");

    const path key = client_escape(revoked ? revoked : ""),
               under = path_format("/shares%s%s", revoked ? "/" : "", key.text);
    const path address = remote_job_path(parsed.operands[0], under.text);
    if (list) return call_and_print(&server, NULL, &address, shares_table);
    return call_and_print(&server, revoked ? "DELETE" : "POST", &address, link_alone);
}
