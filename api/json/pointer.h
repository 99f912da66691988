/* JSON pointers (RFC 6901). */
#ifndef API_POINTER_H
#define API_POINTER_H

#include "api/api.h"

/* As long as a problem's. What does not fit is cut off. */
typedef struct {
    char text[256];
} api_pointer;

/* The member of an object, or NULL. Accepts any value, and NULL. */
static inline cJSON *api_get(const cJSON *object, const char *key)
{
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

void api_pointer_add_key(api_pointer *pointer, const char *key);
void api_pointer_add_index(api_pointer *pointer, size_t index);
void api_pointer_extend(api_pointer *pointer, const char *tail);
/* Where `node` is in `root`. This searches the document, so it is meant for errors. */
api_pointer api_pointer_to(const cJSON *root, const cJSON *node);

/* Unescapes the token after the slash at *rest, and moves *rest past it. False at the end, or at a bad escape. */
bool api_pointer_next(const char **rest, api_pointer *token);
/* The array index that a token spells, or -1. */
int api_pointer_index(const char *token);
/* The member or element that a token names, or NULL. */
cJSON *api_pointer_step(const cJSON *container, const char *token);
/* Whether `inner` is `outer` or lies below it. */
bool api_pointer_contains(const char *outer, const char *inner);

#endif
