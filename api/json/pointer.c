#include "api/json/pointer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void api_pointer_add_key(api_pointer *pointer, const char *key)
{
    char *out = pointer->text + strlen(pointer->text);
    const char *last = pointer->text + sizeof pointer->text - 3;
    if (out < last) *out++ = '/';
    for (; *key && out < last; key++) {
        if (*key == '~' || *key == '/') *out++ = '~';
        *out++ = *key == '~' ? '0' : *key == '/' ? '1' : *key;
    }
    *out = '\0';
}

void api_pointer_add_index(api_pointer *pointer, size_t index)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%zu", index);
    api_pointer_add_key(pointer, digits);
}

void api_pointer_extend(api_pointer *pointer, const char *tail)
{
    const size_t used = strlen(pointer->text), length = strnlen(tail, sizeof pointer->text - 1 - used);
    memcpy(pointer->text + used, tail, length);
    pointer->text[used + length] = '\0';
}

/* On success, *pointer leads from `from` to `node`. */
static bool find(const cJSON *from, const cJSON *node, api_pointer *pointer)
{
    size_t index = 0;
    if (from == node) return true;
    for (const cJSON *item = from->child; item; item = item->next, index++) {
        if (!find(item, node, pointer)) continue;
        const api_pointer below = *pointer;
        pointer->text[0] = '\0';
        if (cJSON_IsObject(from))
            api_pointer_add_key(pointer, item->string);
        else
            api_pointer_add_index(pointer, index);
        api_pointer_extend(pointer, below.text);
        return true;
    }
    return false;
}

api_pointer api_pointer_to(const cJSON *root, const cJSON *node)
{
    api_pointer pointer = {""};
    if (root) find(root, node, &pointer);
    return pointer;
}

bool api_pointer_next(const char **rest, api_pointer *token)
{
    const char *in = *rest;
    size_t length = 0;
    if (*in++ != '/') return false;
    for (; *in && *in != '/'; in++) {
        char c = *in;
        if (c == '~') {
            if (*++in != '0' && *in != '1') return false;
            c = *in == '0' ? '~' : '/';
        }
        if (length + 1 < sizeof token->text) token->text[length++] = c;
    }
    token->text[length] = '\0';
    *rest = in;
    return true;
}

int api_pointer_index(const char *token)
{
    const size_t digits = strspn(token, "0123456789");
    if (digits == 0 || digits > 9 || token[digits] || (token[0] == '0' && digits > 1)) return -1;
    return (int)strtol(token, NULL, 10);
}

cJSON *api_pointer_step(const cJSON *container, const char *token)
{
    return cJSON_IsArray(container) ? cJSON_GetArrayItem(container, api_pointer_index(token))
                                    : api_get(container, token);
}

bool api_pointer_contains(const char *outer, const char *inner)
{
    const size_t length = strlen(outer);
    return strncmp(outer, inner, length) == 0 && (inner[length] == '\0' || inner[length] == '/');
}
