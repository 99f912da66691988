/* The commands of the program. Each gets the command line from its own name on, and returns the exit status. */
#ifndef SERVER_COMMANDS_H
#define SERVER_COMMANDS_H

#include "console.h"
#include "options.h"

#define DEFAULT_DATA environment_or("ISODYN_DATA", "isodyn-data")
#define DATA_OPTION(variable)                                                                                          \
    {                                                                                                                  \
        "data", "DIR", "the server's data folder (default: $ISODYN_DATA, or isodyn-data)", .text = &(variable)         \
    }

enum { MOST_THREADS = 1024 };

int command_init(const command *self, int argc, char **argv);
int command_run(const command *self, int argc, char **argv);
int command_check(const command *self, int argc, char **argv);

int command_serve(const command *self, int argc, char **argv);
int command_inspect(const command *self, int argc, char **argv);
int command_token(const command *self, int argc, char **argv);
int command_backup(const command *self, int argc, char **argv);

int command_submit(const command *self, int argc, char **argv);
int command_jobs(const command *self, int argc, char **argv);
int command_status(const command *self, int argc, char **argv);
int command_result(const command *self, int argc, char **argv);
int command_cancel(const command *self, int argc, char **argv);
int command_delete(const command *self, int argc, char **argv);
int command_share(const command *self, int argc, char **argv);

#endif
