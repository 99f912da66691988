#include "console.h"

#include "options.h"
#include "server/base/clock.h"
#include "server/base/text.h"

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

void progress_draw(void *bar, double fraction, const char *stage)
{
    enum { WIDTH = 30 };
    progress_bar *state = bar;
    const double now = clock_seconds();
    char label[sizeof state->stage];
    text_copy(label, sizeof label, stage ? stage : "");
    /* A new stage may be long and silent, so it cannot wait for the next report. */
    if (now - state->last_drawn < 0.1 && strcmp(label, state->stage) == 0) return;
    memcpy(state->stage, label, strlen(label) + 1);
    state->last_drawn = now;
    if (!isatty(STDERR_FILENO)) return;

    const double done = fraction > 1 ? 1 : fraction > 0 ? fraction : 0;
    char cells[WIDTH + 1] = "";
    memset(cells, '#', (size_t)(done * WIDTH));
    fprintf(stderr, "\r\033[K[%-*s] %3.0f%% ", WIDTH, cells, 100 * done);
    text_write_plain(stderr, label);
    state->visible = true;
}

void progress_clear(progress_bar *bar)
{
    if (bar->visible) fputs("\r\033[K", stderr);
    bar->visible = false;
}
