/* Child processes. They are spawned, never forked, since a fork does not survive threads or OpenMP. */
#ifndef SERVER_PROCESS_H
#define SERVER_PROCESS_H

#include "problem.h"

#include <sys/types.h>

/* This very program, even after an upgrade has replaced its file. */
#define PROCESS_SELF "/proc/self/exe"

enum { MOST_WORDS = 64 };

/* One that is all zeros is empty. */
typedef struct {
    char *words[MOST_WORDS + 1];
    int count;
    bool failed; /* too many words, or no memory; process_start reports it */
} command_line;

void command_line_add(command_line *line, const char *format, ...) __attribute__((format(printf, 2, 3)));
void command_line_free(command_line *line);

typedef struct {
    const char *program; /* NULL looks for the first word in PATH */
    const command_line *line;
    int input;   /* a descriptor, or -1 for nothing */
    int output;  /* likewise */
    int errors;  /* likewise */
    int threads; /* the child's share of the cores */
} process_spec;

/* The child has its own process group, default signals, no other descriptors and no token. Returns -1 on failure. */
pid_t process_start(const process_spec *spec, api_problem *problem);
/* Returns the wait status. A child that takes longer than `seconds` is killed. */
int process_wait(pid_t child, double seconds);
/* Such as "was killed by signal 9 (Killed)". */
void process_describe_end(int status, char *text, size_t size);

#endif
