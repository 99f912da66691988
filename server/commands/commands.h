/* The commands of the program. Each gets the command line from its own name on, and returns the exit status. */
#ifndef SERVER_COMMANDS_H
#define SERVER_COMMANDS_H

#include "console.h"
#include "options.h"

int command_run(const command *self, int argc, char **argv);
int command_check(const command *self, int argc, char **argv);

#endif
