#include "console.h"

#include "options.h"
#include "server/base/clock.h"
#include "server/base/text.h"

#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int console_problem(const api_problem *problem, bool json)
{
    char *document = json ? problem_text(problem) : NULL;
    if (document) {
        puts(document);
    } else {
        fputs("isodyn: ", stderr);
        text_write_plain(stderr, problem->pointer);
        if (*problem->pointer) fputs(": ", stderr);
        text_write_plain(stderr, problem->detail);
        fputc('\n', stderr);
    }
    free(document);
    const int status = problem->status;
    return status == 400 || status == 413 || status == 422 ? EXIT_BAD_INPUT : EXIT_FAILURE;
}

int console_document(const cJSON *document, char *(*table)(const cJSON *))
{
    char *text = table ? table(document) : api_print(document, isatty(STDOUT_FILENO));
    if (!text) {
        api_problem problem;
        fail_memory(&problem);
        return console_problem(&problem, false);
    }
    fputs(text, stdout);
    if (!text_ends_with(text, "\n")) putchar('\n');
    free(text);
    return EXIT_SUCCESS;
}

void console_end_if_unread(void)
{
    struct pollfd output = {.fd = STDOUT_FILENO};
    if (!ferror(stdout) || poll(&output, 1, 0) != 1 || !(output.revents & (POLLERR | POLLHUP))) return;
    signal(SIGPIPE, SIG_DFL);
    raise(SIGPIPE);
}

/* Stages advance at different rates, so only the present one's is used, once it has lasted long enough to tell. */
static void write_time_left(const progress_bar *bar, double done)
{
    static const double settling = 1; /* seconds */
    const double elapsed = bar->last_drawn - bar->stage_time, gained = done - bar->stage_fraction;
    if (elapsed < settling || !(gained > 0)) return;
    const double left = (1 - done) * elapsed / gained;
    if (left < 100)
        fprintf(stderr, ", about %.0f s left", ceil(left));
    else if (left < 100 * 60)
        fprintf(stderr, ", about %.0f min left", left / 60);
    else
        fprintf(stderr, ", about %.1f h left", left / 3600);
}

void progress_draw(void *bar, double fraction, const char *stage)
{
    enum { WIDTH = 30 };
    progress_bar *state = bar;
    const double now = clock_seconds();
    char label[sizeof state->stage];
    text_copy(label, sizeof label, stage ? stage : "");
    const double done = fraction > 1 ? 1 : fraction > 0 ? fraction : 0;
    const bool new_stage = strcmp(label, state->stage) != 0;
    /* A new stage may be long and silent, so it cannot wait for the next report. */
    if (now - state->last_drawn < 0.1 && !new_stage) return;
    if (new_stage) {
        memcpy(state->stage, label, strlen(label) + 1);
        state->stage_time = now;
        state->stage_fraction = done;
    }
    state->last_drawn = now;
    if (!isatty(STDERR_FILENO)) return;

    char cells[WIDTH + 1] = "";
    memset(cells, '#', (size_t)(done * WIDTH));
    /* Wrapping is off meanwhile, since a line that wrapped could not be drawn over. */
    fprintf(stderr, "\r\033[K\033[?7l[%-*s] %3.0f%%", WIDTH, cells, 100 * done);
    write_time_left(state, done);
    fputs("  ", stderr);
    text_write_plain(stderr, label);
    fputs("\033[?7h", stderr);
    state->visible = true;
}

void progress_clear(progress_bar *bar)
{
    if (bar->visible) fputs("\r\033[K", stderr);
    bar->visible = false;
}
