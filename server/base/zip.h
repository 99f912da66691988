/* A ZIP archive of files, made piece by piece as it is read, so that it takes neither memory nor disk. The files are
 * stored as they are. */
#ifndef SERVER_ZIP_H
#define SERVER_ZIP_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct zip zip;

/* NULL means no memory. */
zip *zip_create(void);
/* Adds the file at `file` under `name`, before the first read. False means no memory. */
bool zip_add(zip *archive, const char *name, const char *file);
/* Gives the next bytes, and returns how many: 0 at the end, or -1 if a file cannot be read or has 4 GB or more. */
ssize_t zip_read(zip *archive, char *bytes, size_t most);
void zip_free(zip *archive);

#endif
