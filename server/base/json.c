#include "json.h"

#include "api/api.h"

#include <stdlib.h>

cJSON *json_get(const cJSON *object, const char *key)
{
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

const char *json_string(const cJSON *object, const char *key, const char *fallback)
{
    const char *text = cJSON_GetStringValue(json_get(object, key));
    return text ? text : fallback;
}

double json_number(const cJSON *object, const char *key, double fallback)
{
    const cJSON *item = json_get(object, key);
    return item && cJSON_IsNumber(item) ? item->valuedouble : fallback;
}

void json_write_string(FILE *out, const char *text)
{
    if (!text) {
        fputs("null", out);
        return;
    }
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"' || *c == '\\') fputc_unlocked('\\', out);
        if (*c < 0x20)
            fprintf(out, "\\u%04x", *c);
        else
            fputc_unlocked(*c, out);
    }
    fputc('"', out);
}

bool json_write_line(FILE *out, const cJSON *document)
{
    char *text = document ? api_print(document, false) : NULL;
    if (!text) return false;
    fputs(text, out);
    fputc('\n', out);
    free(text);
    return true;
}

cJSON *json_read_line(FILE *in)
{
    char *line = NULL;
    size_t capacity = 0;
    const ssize_t length = getline(&line, &capacity, in);
    api_problem ignored;
    cJSON *document = length > 0 && line[length - 1] == '\n' ? api_parse_own(line, (size_t)length, &ignored) : NULL;
    free(line);
    return document;
}
