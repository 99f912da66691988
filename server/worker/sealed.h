/* Files that are read back only if they are whole, and only by the very program that wrote them: they hold its memory
 * as it is. Each is a line that names the program's version and build, the contents, and a CRC-32 of both. */
#ifndef SERVER_SEALED_H
#define SERVER_SEALED_H

#include "server/base/problem.h"

typedef bool sealed_writer(void *subject, FILE *out);

/* The bytes of the contents, which are counted and not copied. */
double sealed_size(sealed_writer *write, void *subject);
/* Replaces the file at one instant. With `durable`, the new one is on the disk before the old one goes. */
bool sealed_write(const char *name, sealed_writer *write, void *subject, bool durable, api_problem *problem);
/* A stream at the contents. Otherwise NULL, and *fault says what is wrong unless there is no such file. */
FILE *sealed_open(const char *name, const char **fault);

#endif
