/* Reading typed values out of a job. The first fault is kept and later calls do nothing, so a caller checks `failed`
 * only before it relies on what it has read. A value that is NULL is absent, and reads as zero. */
#ifndef API_READER_H
#define API_READER_H

#include "api/json/build.h"
#include "api/json/pointer.h"

typedef struct api_block api_block;

typedef struct {
    const cJSON *root;
    const char *base_dir;
    api_problem *problem;
    bool failed;
    bool uses_units;       /* a material or a quantity has been read, so the job is in SI */
    bool asks_engineering; /* so has something else of what api_is_engineering lists */
    api_pointer section;   /* the object whose defaults are being recorded */
    cJSON *defaults;       /* pointer -> value */
    api_block *blocks;     /* what api_allocate has given out */
} api_reader;

/* Zeroed memory that lasts until api_reader_free. NULL after any fault. */
void *api_allocate(api_reader *r, size_t count, size_t size);
void api_reader_free(api_reader *r);

void api_refuse(api_reader *r, const cJSON *value, const char *format, ...) API_PRINTF(3);
/* "NAME must be `what`, not VALUE". */
void api_expected(api_reader *r, const cJSON *value, const char *what);
/* Refuses `key` if the object has it, as having no effect, for the reason given. */
void api_forbid(api_reader *r, const cJSON *object, const char *key, const char *reason);
/* Takes over an error of the core, whose pointer is relative to `prefix`. True if there was none. */
bool api_accept(api_reader *r, iso_status status, const char *prefix, const iso_error *err);

/* True if the value is an object whose keys are all in the list "one two three". */
bool api_read_object(api_reader *r, const cJSON *value, const char *keys);
const cJSON *api_require(api_reader *r, const cJSON *object, const char *key);
/* The one member whose key is in the list. */
const cJSON *api_require_one(api_reader *r, const cJSON *object, const char *keys);
/* The length of an array; 0 after a fault. */
size_t api_read_array(api_reader *r, const cJSON *value, size_t least, size_t most);
double api_read_number(api_reader *r, const cJSON *value);
double api_read_positive(api_reader *r, const cJSON *value);
/* A number above 0 and below 1. */
double api_read_fraction(api_reader *r, const cJSON *value);
int api_read_int(api_reader *r, const cJSON *value, int least, int most);
bool api_read_bool(api_reader *r, const cJSON *value);
const char *api_read_string(api_reader *r, const cJSON *value);
/* The place of a string in the list "one two three". */
int api_read_choice(api_reader *r, const cJSON *value, const char *choices);
/* An array of exactly `count` numbers. */
void api_read_numbers(api_reader *r, const cJSON *value, size_t count, double *out);
bool api_is_word(const cJSON *value, const char *word);

/* Sets the section. */
void api_enter(api_reader *r, const char *format, ...) API_PRINTF(2);
/* The member of the object, which may be NULL; or else `fallback`, recorded as a default. Takes `fallback` over. */
const cJSON *api_value_or(api_reader *r, const cJSON *object, const char *key, cJSON *fallback);
const cJSON *api_number_or(api_reader *r, const cJSON *object, const char *key, double fallback);
const cJSON *api_string_or(api_reader *r, const cJSON *object, const char *key, const char *fallback);

#endif
