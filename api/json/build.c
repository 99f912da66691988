#include "api/json/build.h"

#include <math.h>
#include <stdlib.h>

cJSON *api_put(api_builder *b, cJSON *parent, const char *key, cJSON *item)
{
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item)) return item;
    cJSON_Delete(item);
    b->failed = true;
    return NULL;
}

cJSON *api_put_object(api_builder *b, cJSON *parent, const char *key)
{
    return api_put(b, parent, key, cJSON_CreateObject());
}

cJSON *api_put_array(api_builder *b, cJSON *parent, const char *key)
{
    return api_put(b, parent, key, cJSON_CreateArray());
}

void api_put_string(api_builder *b, cJSON *parent, const char *key, const char *value)
{
    if (value) api_put(b, parent, key, cJSON_CreateString(value));
}

void api_put_bool(api_builder *b, cJSON *parent, const char *key, bool value)
{
    api_put(b, parent, key, cJSON_CreateBool(value));
}

void api_put_number(api_builder *b, cJSON *parent, const char *key, double value)
{
    if (!key || isfinite(value)) api_put(b, parent, key, cJSON_CreateNumber(value));
}

void api_put_numbers(api_builder *b, cJSON *parent, const char *key, const double *values, size_t count)
{
    if (!values) return;
    cJSON *array = api_put_array(b, parent, key);
    for (size_t i = 0; i < count; i++)
        api_put_number(b, array, NULL, values[i]);
}

static void put_raw(api_builder *b, cJSON *parent, const char *key, api_text *text)
{
    char *raw = api_text_finish(text);
    api_put(b, parent, key, raw ? cJSON_CreateRaw(raw) : NULL);
    free(raw);
}

void api_put_series(api_builder *b, cJSON *parent, const char *key, const double *values, size_t count, size_t width,
                    int digits)
{
    if (!values) return;
    const bool nested = width > 1 && count > 0;
    api_text text = {0};
    api_text_add(&text, nested ? "[[" : "[");
    for (size_t i = 0; i < count * width; i++) {
        if (i) api_text_add(&text, nested && i % width == 0 ? "],[" : ",");
        api_text_number(&text, values[i], digits);
    }
    api_text_add(&text, nested ? "]]" : "]");
    put_raw(b, parent, key, &text);
}

void api_put_indices(api_builder *b, cJSON *parent, const char *key, const int *values, size_t count)
{
    api_text text = {0};
    api_text_add(&text, "[");
    for (size_t i = 0; values && i < count; i++) {
        if (i) api_text_add(&text, ",");
        api_text_number(&text, values[i], API_EXACT);
    }
    api_text_add(&text, "]");
    put_raw(b, parent, key, &text);
}

cJSON *api_built(const api_builder *b, cJSON *document, api_problem *problem)
{
    if (document && !b->failed) return document;
    cJSON_Delete(document);
    (void)api_no_memory(problem);
    return NULL;
}
