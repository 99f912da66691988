#include "api/job/reader.h"

#include "api/job/words.h"

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct api_block {
    api_block *next;
    max_align_t data[];
};

static void run_out_of_memory(api_reader *r)
{
    if (!r->failed) r->failed = !api_no_memory(r->problem);
}

void *api_allocate(api_reader *r, size_t count, size_t size)
{
    if (r->failed) return NULL;
    api_block *block = count < SIZE_MAX / 2 / size ? calloc(1, sizeof *block + count * size) : NULL;
    if (!block) {
        run_out_of_memory(r);
        return NULL;
    }
    block->next = r->blocks;
    r->blocks = block;
    return block->data;
}

void api_reader_free(api_reader *r)
{
    while (r->blocks) {
        api_block *next = r->blocks->next;
        free(r->blocks);
        r->blocks = next;
    }
    cJSON_Delete(r->defaults);
    r->defaults = NULL;
}

void api_refuse(api_reader *r, const cJSON *value, const char *format, ...)
{
    if (r->failed) return;
    char detail[sizeof r->problem->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    const api_pointer pointer = api_pointer_to(r->root, value);
    r->failed = !api_fail(r->problem, API_INVALID, pointer.text, "%s", detail);
}

/* The last key that leads to a value, with the indices after it: knots[1][3]. */
static api_pointer name_of(const api_reader *r, const cJSON *value)
{
    const api_pointer pointer = api_pointer_to(r->root, value);
    api_pointer name = {"the job"}, token;
    for (const char *rest = pointer.text; api_pointer_next(&rest, &token);) {
        const size_t used = strlen(name.text);
        const int index = api_pointer_index(token.text);
        if (index < 0)
            name = token;
        else
            snprintf(name.text + used, sizeof name.text - used, "[%d]", index);
    }
    return name;
}

void api_expected(api_reader *r, const cJSON *value, const char *what)
{
    if (r->failed) return;
    char found[96];
    if (cJSON_IsNumber(value))
        api_format_number(value->valuedouble, API_EXACT, found);
    else if (cJSON_IsString(value))
        snprintf(found, sizeof found, "the string \"%.60s%s\"", value->valuestring,
                 strlen(value->valuestring) > 60 ? "..." : "");
    else if (cJSON_IsArray(value))
        snprintf(found, sizeof found, "an array of %d", cJSON_GetArraySize(value));
    else if (cJSON_IsBool(value))
        snprintf(found, sizeof found, "%s", cJSON_IsTrue(value) ? "true" : "false");
    else
        snprintf(found, sizeof found, "%s", cJSON_IsObject(value) ? "an object" : "null");
    const api_pointer name = name_of(r, value);
    api_refuse(r, value, "%s must be %s, not %s", name.text, what, found);
}

void api_forbid(api_reader *r, const cJSON *object, const char *key, const char *reason)
{
    const cJSON *value = api_get(object, key);
    if (value) api_refuse(r, value, "\"%s\" has no effect %s", key, reason);
}

/* The core counts in terms, selectors and directions, where the user may have written one function, one selector or one
 * number for all. This follows the core's pointer through the job and drops the steps that the job does not have. */
static api_pointer as_written(const cJSON *value, const char *rest)
{
    api_pointer pointer = {""}, token;
    while (value && api_pointer_next(&rest, &token)) {
        const bool index = api_pointer_index(token.text) >= 0;
        const bool of_term = api_pointer_contains("/space", rest) || api_pointer_contains("/time", rest);
        if (cJSON_IsArray(value) ? !index || (of_term && !cJSON_IsObject(value->child))
                                 : index || !cJSON_IsObject(value))
            continue;
        const cJSON *next = api_pointer_step(value, token.text);
        if (next || !index) api_pointer_add_key(&pointer, token.text);
        value = next;
    }
    return pointer;
}

bool api_accept(api_reader *r, iso_status status, const char *prefix, const iso_error *err)
{
    if (status == ISO_OK || r->failed) return !r->failed;
    api_problem_from_core(r->problem, status, prefix, err);
    const api_pointer pointer = as_written(r->root, r->problem->pointer);
    snprintf(r->problem->pointer, sizeof r->problem->pointer, "%s", pointer.text);
    r->failed = true;
    return false;
}

/* True if the value is there to be read, and is what it should be. */
static bool demand(api_reader *r, const cJSON *value, bool valid, const char *what)
{
    if (value && !valid) api_expected(r, value, what);
    return value && !r->failed;
}

static void refuse_word(api_reader *r, const cJSON *value, const char *kind, const char *word, const char *known)
{
    char advice[320];
    api_words_advise(known, word, advice, sizeof advice);
    api_refuse(r, value, "unknown %s \"%.100s\"; %s", kind, word, advice);
}

bool api_read_object(api_reader *r, const cJSON *value, const char *keys)
{
    if (!demand(r, value, cJSON_IsObject(value), "an object")) return false;
    for (const cJSON *member = value->child; member && !r->failed; member = member->next)
        if (api_words_find(keys, member->string) < 0) refuse_word(r, member, "key", member->string, keys);
    return !r->failed;
}

const cJSON *api_require(api_reader *r, const cJSON *object, const char *key)
{
    const cJSON *value = api_get(object, key);
    if (value || r->failed) return value;
    api_pointer pointer = api_pointer_to(r->root, object);
    const api_pointer name = name_of(r, object);
    api_pointer_add_key(&pointer, key);
    r->failed = !api_fail(r->problem, API_INVALID, pointer.text, "%s lacks the required key \"%s\"", name.text, key);
    return NULL;
}

const cJSON *api_require_one(api_reader *r, const cJSON *object, const char *keys)
{
    const cJSON *found = NULL;
    if (r->failed) return NULL;
    for (const cJSON *member = object->child; member; member = member->next) {
        if (api_words_find(keys, member->string) < 0) continue;
        if (found) api_refuse(r, member, "give \"%s\" or \"%s\", not both", found->string, member->string);
        found = member;
    }
    if (!found) {
        char advice[320];
        const api_pointer name = name_of(r, object);
        api_words_advise(keys, "", advice, sizeof advice);
        api_refuse(r, object, "%s lacks a key; %s", name.text, advice);
    }
    return r->failed ? NULL : found;
}

/* As [0,5, 1,5] has, for 0.5 and 1.5. */
static bool has_only_whole_numbers(const cJSON *array)
{
    for (const cJSON *item = array->child; item; item = item->next)
        if (!cJSON_IsNumber(item) || item->valuedouble != floor(item->valuedouble)) return false;
    return true;
}

size_t api_read_array(api_reader *r, const cJSON *value, size_t least, size_t most)
{
    if (!value || r->failed) return 0;
    const size_t count = (size_t)cJSON_GetArraySize(value);
    if (cJSON_IsArray(value) && count >= least && count <= most) return count;
    char what[80] = "an array";
    if (least == most)
        snprintf(what, sizeof what, "an array of %zu", least);
    else if (most < SIZE_MAX)
        snprintf(what, sizeof what, "an array of %zu to %zu", least, most);
    else if (least)
        snprintf(what, sizeof what, "an array of at least %zu", least);
    if (cJSON_IsArray(value) && count > most && count <= 2 * most && has_only_whole_numbers(value))
        snprintf(what + strlen(what), sizeof what - strlen(what), " (the decimal mark is a point)");
    api_expected(r, value, what);
    return 0;
}

/* NaN, which passes no test, for what is not a number. */
static double number_in(const cJSON *value)
{
    return cJSON_IsNumber(value) && isfinite(value->valuedouble) ? value->valuedouble : NAN;
}

double api_read_number(api_reader *r, const cJSON *value)
{
    const double x = number_in(value);
    return demand(r, value, !isnan(x), "a number") ? x : 0;
}

double api_read_positive(api_reader *r, const cJSON *value)
{
    const double x = number_in(value);
    return demand(r, value, x > 0, "a positive number") ? x : 0;
}

double api_read_fraction(api_reader *r, const cJSON *value)
{
    const double x = number_in(value);
    return demand(r, value, x > 0 && x < 1, "a number above 0 and below 1") ? x : 0;
}

int api_read_int(api_reader *r, const cJSON *value, int least, int most)
{
    const double x = number_in(value);
    if (!value || r->failed) return 0;
    if (x >= least && x <= most && x == floor(x)) return (int)x;
    char what[80];
    snprintf(what, sizeof what, "a whole number from %d to %d", least, most);
    if (least == most) snprintf(what, sizeof what, "%d", least);
    api_expected(r, value, what);
    return 0;
}

bool api_read_bool(api_reader *r, const cJSON *value)
{
    return demand(r, value, cJSON_IsBool(value), "true or false") && cJSON_IsTrue(value);
}

const char *api_read_string(api_reader *r, const cJSON *value)
{
    return demand(r, value, cJSON_IsString(value), "a string") ? value->valuestring : NULL;
}

int api_read_choice(api_reader *r, const cJSON *value, const char *choices)
{
    const char *word = api_read_string(r, value);
    const int index = word ? api_words_find(choices, word) : 0;
    if (index >= 0) return index;
    refuse_word(r, value, "value", word, choices);
    return 0;
}

void api_read_numbers(api_reader *r, const cJSON *value, size_t count, double *out)
{
    if (!api_read_array(r, value, count, count)) return;
    for (const cJSON *item = value->child; item; item = item->next)
        *out++ = api_read_number(r, item);
}

bool api_is_word(const cJSON *value, const char *word)
{
    return cJSON_IsString(value) && strcmp(value->valuestring, word) == 0;
}

void api_enter(api_reader *r, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(r->section.text, sizeof r->section.text, format, arguments);
    va_end(arguments);
}

const cJSON *api_value_or(api_reader *r, const cJSON *object, const char *key, cJSON *fallback)
{
    const cJSON *value = api_get(object, key);
    if (value) {
        cJSON_Delete(fallback);
        return value;
    }
    api_builder b = {0};
    api_pointer pointer = r->section;
    api_pointer_add_key(&pointer, key);
    if (!r->defaults) r->defaults = cJSON_CreateObject();
    value = api_put(&b, r->defaults, pointer.text, fallback);
    if (b.failed) run_out_of_memory(r);
    return value;
}

const cJSON *api_number_or(api_reader *r, const cJSON *object, const char *key, double fallback)
{
    return api_value_or(r, object, key, cJSON_CreateNumber(fallback));
}

const cJSON *api_string_or(api_reader *r, const cJSON *object, const char *key, const char *fallback)
{
    return api_value_or(r, object, key, cJSON_CreateString(fallback));
}
