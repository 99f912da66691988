/* Expressions, fields and loads. */
#include "api/job/sections.h"

#include <stdint.h>
#include <stdio.h>

const char *api_read_expression(api_reader *r, const cJSON *value, const char *variables)
{
    if (!value || r->failed) return NULL;
    if (cJSON_IsNumber(value)) {
        char *text = api_allocate(r, API_NUMBER_SIZE, 1);
        if (text) api_format_number(value->valuedouble, API_EXACT, text);
        return text;
    }
    if (!cJSON_IsString(value)) {
        api_expected(r, value, "a number or an expression");
        return NULL;
    }
    iso_error err;
    const iso_status status = iso_expression_check(value->valuestring, variables, &err);
    if (status == ISO_OK) return value->valuestring;
    const api_pointer pointer = api_pointer_to(r->root, value);
    api_accept(r, status, pointer.text, &err);
    return NULL;
}

/* An entry for each unknown of imported matrices, or one number for all. */
static const double *read_vector(api_job *job, const cJSON *value, api_dimension dimension)
{
    api_reader *r = &job->reader;
    const size_t n = iso_matrix_size(job->mass);
    double *vector = api_allocate(r, n, sizeof *vector);
    if (!vector) return NULL;
    if (cJSON_IsNumber(value) || api_has_unit(value)) {
        const double common = api_read_quantity(r, value, dimension);
        for (size_t i = 0; i < n; i++)
            vector[i] = common;
    } else if (cJSON_IsArray(value)) {
        double *next = vector;
        for (const cJSON *item = api_read_array(r, value, n, n) ? value->child : NULL; item; item = item->next)
            *next++ = api_read_quantity(r, item, dimension);
    } else {
        api_expected(r, value, "an array with a number for each unknown, since matrices have no coordinates");
    }
    return vector;
}

static iso_function read_function(api_job *job, const cJSON *value, int selected, api_dimension dimension)
{
    api_reader *r = &job->reader;
    iso_function function = {0};
    if (!cJSON_IsArray(value)) {
        function.component[function.count++] = api_read_coefficient(r, value, "x y z t", dimension);
        return function;
    }
    const int count = cJSON_GetArraySize(value);
    if (count != 1 && count != job->components && count != selected) {
        char what[96] = "one function, since the wave equation has one component";
        if (job->components > 1)
            snprintf(what, sizeof what, "one function, or an array of %d with one for each component", job->components);
        api_expected(r, value, what);
    }
    for (const cJSON *item = value->child; item && !r->failed; item = item->next)
        function.component[function.count++] = api_read_coefficient(r, item, "x y z t", dimension);
    return function;
}

static bool is_zero(const cJSON *value)
{
    return !value || (cJSON_IsNumber(value) && value->valuedouble == 0);
}

typedef struct {
    int selected;
    api_dimension dimension;
    bool directed, at_point;
} field_form;

static iso_term read_field(api_job *job, const cJSON *value, field_form form)
{
    if (is_zero(value) || job->reader.failed) return (iso_term){0};
    if (job->mass && !form.at_point) return (iso_term){.values = read_vector(job, value, form.dimension)};
    const iso_function function = read_function(job, value, form.selected, form.dimension);
    if (form.directed && form.selected > 1 && function.count == 1)
        api_expected(&job->reader, value,
                     form.selected == 2 ? "a vector, with an entry for each of 2 components"
                                        : "a vector, with an entry for each of 3 components");
    return (iso_term){.space = function};
}

iso_term api_read_field(api_job *job, const cJSON *value, int selected, api_dimension dimension)
{
    return read_field(job, value, (field_form){.selected = selected, .dimension = dimension});
}

static iso_term read_product(api_job *job, const cJSON *product, field_form form)
{
    api_reader *r = &job->reader;
    if (!api_read_object(r, product, "space time")) return (iso_term){0};
    iso_term term = read_field(job, api_require(r, product, "space"), form);
    api_read_time(r, product, form.dimension, &term);
    return term;
}

static iso_load read_load(api_job *job, const cJSON *value, field_form form)
{
    api_reader *r = &job->reader;
    if (is_zero(value)) return (iso_load){0};
    if (cJSON_IsObject(value)) api_expected(r, value, "a function, or an array of {\"space\", \"time\"} products");
    const bool sum = cJSON_IsArray(value) && (!value->child || cJSON_IsObject(value->child));
    const size_t count = sum ? api_read_array(r, value, 0, SIZE_MAX) : 1;
    iso_term *terms = api_allocate(r, count, sizeof *terms), *next = terms;
    if (!terms) return (iso_load){0};
    if (!sum) *terms = read_field(job, value, form);
    for (const cJSON *product = sum ? value->child : NULL; product; product = product->next)
        *next++ = read_product(job, product, form);
    return (iso_load){count, terms};
}

iso_load api_read_load(api_job *job, const cJSON *value, int selected, api_dimension dimension)
{
    return read_load(job, value, (field_form){.selected = selected, .dimension = dimension});
}

iso_load api_read_vector_load(api_job *job, const cJSON *value, int selected, api_dimension dimension, bool at_point)
{
    return read_load(job, value, (field_form){selected, dimension, true, at_point});
}
