/* isodyn serve: puts the store, an executor, the queue and the HTTP server together. */
#include "commands.h"

#include "server/base/log.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/http/listener.h"
#include "server/http/server.h"
#include "server/routes/routes.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { SLURM_WORKERS = 32, INSPECTIONS_AT_ONCE = 2 };

typedef struct {
    const char *listen, *folder, *work, *executor, *certificate, *key;
    slurm_settings slurm;
    service shared;
} settings;

static bool uses_slurm(const settings *s)
{
    return strcmp(s->executor, "slurm") == 0;
}

/* Local workers divide the machine, about four cores to each. */
static void choose_defaults(settings *s)
{
    service *shared = &s->shared;
    job_limits *limits = &shared->limits;
    const int cores = machine_cores(), each = limits->threads ? limits->threads : cores >= 8 ? 4 : cores >= 4 ? 2 : 1;
    const bool slurm = uses_slurm(s);
    s->slurm.request_memory = limits->memory > 0;
    s->slurm.request_time = limits->seconds > 0;
    if (!shared->workers) shared->workers = slurm ? SLURM_WORKERS : cores > each ? cores / each : 1;
    if (!limits->threads) limits->threads = !slurm && cores > shared->workers ? cores / shared->workers : 1;
    if (limits->memory == 0) limits->memory = 0.8 * machine_memory() / (slurm ? 1 : shared->workers);
    if (limits->seconds == 0) limits->seconds = 24 * 3600;
    shared->secure = s->key || (shared->public_url && strncmp(shared->public_url, "https:", strlen("https:")) == 0);
}

static bool is_origin(const char *url)
{
    const char *host = strstr(url, "://");
    return host &&
           (strncmp(url, "http://", strlen("http://")) == 0 || strncmp(url, "https://", strlen("https://")) == 0) &&
           text_is_word(host + 3, 260, ".-_:[]");
}

static int check_settings(const command *self, const settings *s)
{
    if (!uses_slurm(s) && strcmp(s->executor, "local") != 0)
        return usage_error(self, "--executor is '%s'; expected local or slurm", s->executor);
    if (!uses_slurm(s) && (s->slurm.partition || s->slurm.account || s->slurm.options))
        return usage_error(self, "the --slurm options need --executor slurm");
    if (!s->certificate != !s->key) return usage_error(self, "TLS needs both --tls-cert and --tls-key");
    if (s->shared.public_url && !is_origin(s->shared.public_url))
        return usage_error(self, "--public-url is '%s'; expected an address such as https://example.org, with no path",
                           s->shared.public_url);
    if (s->shared.limits.threads > MOST_THREADS) return usage_error(self, "--threads is at most %d", MOST_THREADS);
    return 0;
}

static bool open_data(settings *s, api_problem *problem)
{
    store *data = s->shared.data = store_open(s->folder, STORE_SERVE, problem);
    const char *network = data ? machine_network_file_system(store_folder(data)) : NULL;
    if (network)
        log_line("warning: the database in %s is on a network file system (%s), where SQLite's log is not safe; put "
                 "--data on a local disk, and give Slurm's nodes a shared folder with --work",
                 store_folder(data), network);
    return data && (!s->work || store_share_work(data, s->work, problem));
}

static bool open_listener(const settings *s, listener *l, api_problem *problem)
{
    database *db = store_read(s->shared.data);
    const bool has_accounts = accounts_exist(db);
    if (!store_end(db, problem) || !listener_open(l, s->listen, !has_accounts, problem)) return false;
    if (!l->is_loopback && !s->shared.secure)
        log_line("warning: without --tls-cert and --tls-key, tokens cross the network unencrypted");
    return true;
}

static void announce(const settings *s, const listener *l)
{
    const service *shared = &s->shared;
    log_line("isodyn %s serves %s with %d %s workers, each with %d threads, %.0f MB and %g s", ISO_VERSION,
             store_folder(shared->data), shared->workers, s->executor, shared->limits.threads,
             shared->limits.memory / 0x1p20, shared->limits.seconds);
    printf("listening on %s://%s\n", s->key ? "https" : "http", l->address);
    fflush(stdout);
}

static bool serve_http(settings *s, const listener *l, api_problem *problem)
{
    size_t size;
    char *certificate = s->key ? file_read(s->certificate, &size, problem) : NULL;
    char *key = certificate ? file_read(s->key, &size, problem) : NULL;
    for (int i = 0; i < GATES; i++)
        sem_init(&s->shared.gates[i], 0, INSPECTIONS_AT_ONCE);
    http_server *server =
        !s->key || key ? http_start(&s->shared, ROUTES, l->socket, &(tls_files){certificate, key}, problem) : NULL;
    const bool started = server;
    if (started) {
        announce(s, l);
        queue_run(s->shared.queue);
    }
    notices_close(queue_notices(s->shared.queue));
    http_stop(server);
    free(key);
    free(certificate);
    return started;
}

static bool serve(settings *s, api_problem *problem)
{
    service *shared = &s->shared;
    executor *runner = NULL;
    listener l = {0};
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); /* if it came ignored, no child could be waited for */
    if (secret_start(problem) && open_data(s, problem) && open_listener(s, &l, problem)) {
        runner = uses_slurm(s) ? slurm_executor(&shared->limits, &s->slurm, problem)
                               : local_executor(&shared->limits, problem);
    }
    if (runner) shared->queue = queue_create(shared->data, runner, shared->workers, problem);
    const bool ok = shared->queue && serve_http(s, &l, problem);
    queue_free(shared->queue);
    free(runner);
    store_close(shared->data);
    return ok;
}

int command_serve(const command *self, int argc, char **argv)
{
    settings s = {.listen = "127.0.0.1:8080",
                  .folder = DEFAULT_DATA,
                  .executor = "local",
                  .shared = {.most_queued = 10000, .check_seconds = 60}};
    job_limits *limits = &s.shared.limits;
    const option options[] = {
        {"listen", "HOST:PORT", "where to listen (default: 127.0.0.1:8080; port 0 picks a free one)",
         .text = &s.listen},
        DATA_OPTION(s.folder),
        {"work", "DIR", "where workers write, which Slurm's nodes must share (default: in the data folder)",
         .text = &s.work},
        {"workers", "N", "runs at once (default: from the cores; 32 with Slurm)", .count = &s.shared.workers},
        {"threads", "N", "threads of each (default: its share of the cores; 1 with Slurm)", .count = &limits->threads},
        {"job-memory", "SIZE", "memory limit of each (default: its share of 80% of the machine's)",
         .bytes = &limits->memory},
        {"job-time", "TIME", "time limit of each (default: 24h)", .seconds = &limits->seconds},
        {"check-time", "TIME", "time limit for checking a request (default: 60s)", .seconds = &s.shared.check_seconds},
        {"checkpoint", "TIME", "time between a run's checkpoints (default: 3m, or more if they are costly)",
         .seconds = &limits->checkpoint_interval},
        {"max-queued", "N", "queued jobs beyond which more are refused (default: 10000)",
         .count = &s.shared.most_queued},
        {"tls-cert", "FILE", "serve HTTPS with this PEM certificate chain", .text = &s.certificate},
        {"tls-key", "FILE", "and this PEM key", .text = &s.key},
        {"public-url", "URL", "the address that users see, if a proxy stands in front", .text = &s.shared.public_url},
        {"executor", "KIND", "local (the default) or slurm", .text = &s.executor},
        {"slurm-partition", "NAME", "the partition to submit to", .text = &s.slurm.partition},
        {"slurm-account", "NAME", "the account to charge", .text = &s.slurm.account},
        {"slurm-options", "WORDS", "more options for sbatch, separated by spaces", .text = &s.slurm.options},
        {0}};
    arguments parsed = {0};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    const int status = check_settings(self, &s);
    if (status) return status;
    choose_defaults(&s);
    api_problem problem;
    return serve(&s, &problem) ? EXIT_SUCCESS : console_problem(&problem, false);
}
