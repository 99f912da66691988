#include "commands/commands.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const command commands[] = {
    {"run", "JOB.json", "Run a job on this machine; - is standard input.", command_run},
    {"check", "FILE", "Describe a job or a geometry file, and run nothing.", command_check},
    {"serve", "", "Serve the API and the dashboard, and run the jobs that come.", command_serve},
    {"token", "add NAME | list | revoke NAME|ID", "Manage a server's accounts.", command_token},
    {"backup", "NEW-DIR", "Copy a server's data, even while it runs.", command_backup},
    {"submit", "JOB.json", "Send a job, with the files that it names, to a server.", command_submit},
    {"jobs", "", "List a server's jobs, newest first.", command_jobs},
    {"status", "ID", "Show a job's state and progress.", command_status},
    {"result", "ID", "Print a job's result, or save its files.", command_result},
    {"cancel", "ID", "Stop a job.", command_cancel},
    {"share", "ID", "Print a read-only link to a job.", command_share},
    {"inspect", "KIND", NULL, command_inspect},
};
enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static void print_overview(FILE *out)
{
    fputs("Usage: isodyn COMMAND [ARGUMENT]...\n"
          "Explicit isogeometric dynamics with mass lumping and outlier deflation.\n\n",
          out);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (commands[i].summary) fprintf(out, "  %-8s%s\n", commands[i].name, commands[i].summary);
    fputs("\n'isodyn COMMAND --help' lists a command's options, and 'isodyn --version' prints the version.\n"
          "The exit status is 0 for success, 2 for bad input and 1 for any other failure.\n",
          out);
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    const char *name = argv[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_overview(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(name, "--version") == 0) {
        printf("isodyn %s\n", ISO_VERSION);
        return EXIT_SUCCESS;
    }
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(name, commands[i].name) == 0) return commands[i].run(&commands[i], argc - 1, argv + 1);
    fprintf(stderr, "isodyn: unknown command '%s'\nTry 'isodyn --help'.\n", name);
    return EXIT_BAD_INPUT;
}

int main(int argc, char **argv)
{
    const int status = dispatch(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout)) return status;
    fprintf(stderr, "isodyn: cannot write the output: %s\n", strerror(errno));
    return EXIT_FAILURE;
}
