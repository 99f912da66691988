#ifndef SERVER_FILES_H
#define SERVER_FILES_H

#include "problem.h"

#include <limits.h>

typedef struct {
    char text[PATH_MAX];
} path;

/* A path that is too long comes back empty, which every system call refuses. */
path path_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The folder that holds a file: "." for a bare name. */
path path_folder(const char *file);

/* Read to the end and add a NUL. The caller frees the bytes. "-" is standard input; a missing file is bad input. */
char *stream_read(FILE *in, size_t *size, api_problem *problem);
char *file_read(const char *name, size_t *size, api_problem *problem);
bool stream_copy(FILE *in, FILE *out);

/* A file that appears whole or not at all: written under another name, then renamed. */
FILE *file_draft(const char *name, api_problem *problem);
bool file_publish(FILE *draft, const char *name, api_problem *problem);
void file_discard(FILE *draft, const char *name);
/* Waits until a file, or a folder's list of names, is on the disk. */
bool file_sync(const char *name, api_problem *problem);
/* Copies a file into another folder, which is created if need be, and waits until it is on the disk. */
bool file_copy(const char *from_folder, const char *to_folder, const char *name, api_problem *problem);

/* Creates a folder and its parents; one that exists is fine. */
bool folder_create(const char *name, unsigned mode, api_problem *problem);
/* Calls `visit` with the name of each entry until it returns false. A missing folder has no entries. */
bool folder_each(const char *name, bool (*visit)(void *context, const char *entry), void *context);
/* Removes a folder with all that it holds, as far as it can, and follows no link. */
void folder_remove(const char *name);

#endif
