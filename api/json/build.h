/* Building documents. Running out of memory is remembered, and a NULL parent is accepted, so that a caller checks once.
 * Each function adds to an object under `key`, or to an array if `key` is NULL. */
#ifndef API_BUILD_H
#define API_BUILD_H

#include "api/json/number.h"

typedef struct {
    bool failed;
} api_builder;

/* Takes `item` over and returns it, or NULL. */
cJSON *api_put(api_builder *b, cJSON *parent, const char *key, cJSON *item);
cJSON *api_put_object(api_builder *b, cJSON *parent, const char *key);
cJSON *api_put_array(api_builder *b, cJSON *parent, const char *key);
void api_put_string(api_builder *b, cJSON *parent, const char *key, const char *value);
void api_put_bool(api_builder *b, cJSON *parent, const char *key, bool value);
/* A figure that is not finite is absent, and left out. */
void api_put_number(api_builder *b, cJSON *parent, const char *key, double value);
/* This and the next leave out an array that is NULL. */
void api_put_numbers(api_builder *b, cJSON *parent, const char *key, const double *values, size_t count);
/* A long array as one raw node, which costs a third of the memory. If width > 1 each entry is an array that long. */
void api_put_series(api_builder *b, cJSON *parent, const char *key, const double *values, size_t count, size_t width,
                    int digits);
void api_put_indices(api_builder *b, cJSON *parent, const char *key, const int *values, size_t count);

/* Returns the document, or deletes it and fills the problem if any part is missing. */
cJSON *api_built(const api_builder *b, cJSON *document, api_problem *problem);

#endif
