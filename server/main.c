#include "commands/commands.h"

#include "api/job/words.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const command commands[] = {
    {"init", "FILE", "Print a first job for a CAD part or a spline model.", command_init},
    {"check", "FILE", "Describe a job, a CAD part or a spline model, and run nothing.", command_check},
    {"run", "JOB.json", "Run a job on this machine; - is standard input.", command_run},
    {"serve", "", "Serve the API and the dashboard, and run the jobs that come.", command_serve},
    {"token", "add NAME | list | revoke NAME|ID", "Manage a server's accounts.", command_token},
    {"backup", "NEW-DIR", "Copy a server's data, even while it runs.", command_backup},
    {"submit", "JOB.json", "Send a job, with the files that it names, to a server.", command_submit},
    {"jobs", "", "List a server's jobs, newest first.", command_jobs},
    {"status", "ID", "Show a job's state and progress.", command_status},
    {"result", "ID", "Print a job's result, or save its files.", command_result},
    {"cancel", "ID", "Stop a job.", command_cancel},
    {"delete", "ID...", "Remove jobs for good, with their results and links.", command_delete},
    {"share", "ID", "Print a read-only link to a job.", command_share},
    {"inspect", "KIND", NULL, command_inspect},
};
enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static void print_overview(FILE *out)
{
    fputs("Usage: isodyn COMMAND [ARGUMENT]...\n"
          "Frequencies, stresses and motion of CAD parts and spline models, with no meshing.\n\n",
          out);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (commands[i].summary) fprintf(out, "  %-8s%s\n", commands[i].name, commands[i].summary);
    fputs("\n'isodyn help COMMAND' lists a command's options, and 'isodyn --version' prints the version.\n"
          "The exit status is 0 for success, 2 for bad input and 1 for any other failure.\n",
          out);
}

static int unknown_command(const char *name)
{
    char known[256] = "help", advice[sizeof known];
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (commands[i].summary) snprintf(known + strlen(known), sizeof known - strlen(known), " %s", commands[i].name);
    api_words_advise(known, name, advice, sizeof advice);
    return usage_error(NULL, "unknown command '%s'; %s", name, advice);
}

/* argv[0] is the command's name. */
static int run_command(int argc, char **argv)
{
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(argv[0], commands[i].name) == 0) return commands[i].run(&commands[i], argc, argv);
    return unknown_command(argv[0]);
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("isodyn %s\n", ISO_VERSION);
        return EXIT_SUCCESS;
    }
    if (!is_help(argv[1])) return run_command(argc - 1, argv + 1);
    if (argc > 2 && !is_help(argv[2])) return run_command(2, (char *[]){argv[2], "--help", NULL});
    print_overview(stdout);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    options_note_format(argc, argv);
    const int status = dispatch(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout)) return status;
    const int cause = errno;
    console_end_if_unread();
    fprintf(stderr, "isodyn: cannot write the output: %s\n", strerror(cause));
    return EXIT_FAILURE;
}
