/* Reading fields of documents, and writing JSON to a stream without building a tree. */
#ifndef SERVER_JSON_H
#define SERVER_JSON_H

#include <cjson/cJSON.h>
#include <stdbool.h>
#include <stdio.h>

/* The object may be NULL. A field that is missing or of another type gives the fallback. */
cJSON *json_get(const cJSON *object, const char *key);
const char *json_string(const cJSON *object, const char *key, const char *fallback);
double json_number(const cJSON *object, const char *key, double fallback);

/* Writes valid UTF-8 as a JSON string, or null for NULL. */
void json_write_string(FILE *out, const char *text);
/* Writes a document on one line. False means no memory; a write error shows in ferror. */
bool json_write_line(FILE *out, const cJSON *document);
/* Reads a line that json_write_line wrote. NULL at the end, or if the line is cut short. */
cJSON *json_read_line(FILE *in);

#endif
