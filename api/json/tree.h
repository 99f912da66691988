/* A document in this machine's binary form. Unlike text, it brings raw nodes back as raw nodes, and so a long history
 * in no more memory than it had. */
#ifndef API_TREE_H
#define API_TREE_H

#include "api/api.h"

/* A failure shows in ferror. */
void api_tree_write(FILE *out, const cJSON *tree);
/* NULL if the stream fails or memory runs out. */
cJSON *api_tree_read(FILE *in);

#endif
