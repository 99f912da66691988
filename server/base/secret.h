/* Tokens, session keys and share keys. They are random, so a plain hash is enough to store them safely. */
#ifndef SERVER_SECRET_H
#define SERVER_SECRET_H

#include "problem.h"

/* Hexadecimal text. */
typedef struct {
    char text[65];
} secret;

/* Call once before the others. */
bool secret_start(api_problem *problem);
/* At most 32 random bytes. */
secret secret_create(size_t bytes);
secret secret_hash(const char *text);
secret secret_hash_stream(FILE *in);

#endif
