#include "api/job/quantities.h"

#include "api/job/sections.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { UNIT_SIZE = 64 };

typedef struct {
    double number;
    char unit[UNIT_SIZE];
    bool spaced; /* a space stands between them */
} quantity;

/* Word processors and web pages put a no-break or a thin space before a unit. */
static const char *skip_spaces(const char *text)
{
    static const char *const spaces[] = {" ", "\t", "\u00a0", "\u2009", "\u202f"};
    for (size_t k = 0; k < sizeof spaces / sizeof *spaces; k++)
        if (strncmp(text, spaces[k], strlen(spaces[k])) == 0) return skip_spaces(text + strlen(spaces[k]));
    return text;
}

/* False unless the value is a string with a number and something after it. */
static bool split(const cJSON *value, quantity *out)
{
    if (!cJSON_IsString(value) || strlen(value->valuestring) > ISO_MAX_EXPRESSION) return false;
    const char *end = api_scan_number(skip_spaces(value->valuestring), &out->number);
    const char *unit = end ? skip_spaces(end) : "";
    size_t length = strlen(unit);
    while (length && unit[length - 1] == ' ')
        length--;
    snprintf(out->unit, sizeof out->unit, "%.*s", (int)length, unit);
    out->spaced = unit != end;
    return length > 0;
}

static double factor_of(api_reader *r, const cJSON *value, const char *unit, api_dimension dimension, const char *hint)
{
    double factor = 0;
    const api_unit_verdict verdict = api_unit_factor(unit, dimension, &factor);
    char cause[256];
    api_unit_explain(verdict, unit, dimension, cause, sizeof cause);
    if (verdict != API_UNIT_FITS) api_refuse(r, value, "%s%s", cause, hint);
    return factor;
}

static double in_si(api_reader *r, const cJSON *value, const quantity *q, api_dimension dimension, const char *hint)
{
    if (q->unit[0] == ',')
        api_refuse(r, value, "\"%.60s\" has a comma; the decimal mark is a point, and thousands have no mark",
                   value->valuestring);
    const double x = q->number * factor_of(r, value, q->unit, dimension, hint);
    if (!isfinite(x)) api_expected(r, value, "a finite number");
    r->uses_units = true;
    return r->failed ? 0 : x;
}

double api_read_quantity(api_reader *r, const cJSON *value, api_dimension dimension)
{
    quantity q;
    return !r->failed && split(value, &q) ? in_si(r, value, &q, dimension, "") : api_read_number(r, value);
}

double api_read_positive_quantity(api_reader *r, const cJSON *value, api_dimension dimension)
{
    if (!split(value, &(quantity){0})) return api_read_positive(r, value);
    const double x = api_read_quantity(r, value, dimension);
    if (!(x > 0)) api_expected(r, value, "positive");
    return r->failed ? 0 : x;
}

bool api_has_unit(const cJSON *value)
{
    iso_error ignored;
    return split(value, &(quantity){0}) && iso_expression_check(value->valuestring, "x y z t", &ignored) != ISO_OK;
}

/* "2*x +" and "2x" are faulty expressions, whose own errors say more than that of a unit would. */
static bool is_meant_as_quantity(const quantity *q, api_dimension dimension)
{
    double factor;
    if (api_unit_factor(q->unit, dimension, &factor) == API_UNIT_FITS) return true;
    return q->spaced && !strchr("+-*/^<>=!&|?:,()0123456789", q->unit[0]);
}

const char *api_read_coefficient(api_reader *r, const cJSON *value, const char *variables, api_dimension dimension)
{
    quantity q;
    if (r->failed || !api_has_unit(value) || !split(value, &q) || !is_meant_as_quantity(&q, dimension))
        return api_read_expression(r, value, variables);
    const bool variable = strchr("xyzt", q.unit[0]) && !q.unit[1];
    const char *hint = variable || strchr(q.unit, '(') ? "; in an expression, write a product with *" : "";
    const double x = in_si(r, value, &q, dimension, hint);
    char *text = api_allocate(r, API_NUMBER_SIZE, 1);
    if (text) api_format_number(x, API_EXACT, text);
    return text;
}

double api_read_length_unit(api_reader *r, const cJSON *value)
{
    const char *unit = api_read_string(r, value);
    return unit ? factor_of(r, value, unit, API_LENGTH, "") : 0;
}
