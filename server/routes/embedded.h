/* Files built into the program by tools/embed. */
#ifndef SERVER_EMBEDDED_H
#define SERVER_EMBEDDED_H

#include <stddef.h>

typedef struct {
    const char *name; /* web/.., examples/.. or api/.. */
    const char *bytes;
    size_t size;
    const char *checksum;
} embedded_file;

/* It ends with an entry that has no name. */
extern const embedded_file EMBEDDED_FILES[];

#endif
