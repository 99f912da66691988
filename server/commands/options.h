/* Command lines. One table of options gives a command its parsing, its checks and its --help. */
#ifndef SERVER_OPTIONS_H
#define SERVER_OPTIONS_H

#include <stdbool.h>

enum { EXIT_BAD_INPUT = 2 };

typedef struct command command;
struct command {
    const char *name, *operands;
    const char *summary; /* NULL hides a command that only the daemon calls */
    int (*run)(const command *self, int argc, char **argv);
};

/* Exactly one of the five targets is set. A table ends with an entry that has no name. */
typedef struct {
    const char *name, *value;
    const char *help; /* NULL hides an option that only the daemon passes */
    bool *flag;
    const char **text;
    int *count;      /* at least 1 */
    double *bytes;   /* with an optional K, M, G or T */
    double *seconds; /* with an optional s, m, h or d */
} option;

typedef struct {
    int least, most; /* how many operands the command takes */
    char **operands; /* set by the parser, and ended by NULL */
    int status;      /* set by the parser when it returns false */
} arguments;

/* False means that the command must end with parsed->status: help or a complaint has been printed. */
bool options_parse(const command *self, const option *options, int argc, char **argv, arguments *parsed);
/* Notes whether the whole command line asks for --json, so that a complaint about any part of it is a document. */
void options_note_format(int argc, char **argv);
/* Complains about a command line, and returns EXIT_BAD_INPUT. `self` is NULL if no command was recognised. */
int usage_error(const command *self, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The value of an environment variable, or the fallback if it is unset or empty. */
const char *environment_or(const char *name, const char *fallback);

#endif
