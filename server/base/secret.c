#include "secret.h"

#include <sodium.h>
#include <string.h>

enum { HASH_BYTES = 32 };

static secret in_hexadecimal(const unsigned char *bytes, size_t count)
{
    secret result = {""};
    sodium_bin2hex(result.text, sizeof result.text, bytes, count);
    return result;
}

bool secret_start(api_problem *problem)
{
    return sodium_init() >= 0 || fail(problem, 500, "libsodium could not start");
}

secret secret_create(size_t bytes)
{
    unsigned char random[HASH_BYTES];
    randombytes_buf(random, sizeof random);
    return in_hexadecimal(random, bytes);
}

secret secret_hash(const char *text)
{
    unsigned char hash[HASH_BYTES];
    crypto_generichash(hash, sizeof hash, (const unsigned char *)text, strlen(text), NULL, 0);
    return in_hexadecimal(hash, sizeof hash);
}

secret secret_hash_stream(FILE *in)
{
    unsigned char block[1 << 14], hash[HASH_BYTES];
    crypto_generichash_state state;
    crypto_generichash_init(&state, NULL, 0, sizeof hash);
    for (size_t count; (count = fread(block, 1, sizeof block, in)) > 0;)
        crypto_generichash_update(&state, block, count);
    crypto_generichash_final(&state, hash, sizeof hash);
    return in_hexadecimal(hash, sizeof hash);
}
