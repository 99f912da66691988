#include "core/geometry/formats/scanner.h"

#include "core/base/array.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define NO_BREAK_SPACE "\xc2\xa0"
#define MINUS_SIGN "\xe2\x88\x92"

enum { MAX_DIGITS = 40, MAX_EXPONENT = 99999, MAX_QUOTE = 40 };
enum { EXACT_DIGITS = 15, EXACT_POWER = 22 }; /* what a double holds without rounding */

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool ends_line(char c)
{
    return c == '\0' || c == '\n' || c == '\r';
}

/* The length of the blank at `at`, or 0. A comma is one only before another: inside a word it may be a decimal one. */
static int blank_length(const char *at)
{
    if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v') return 1;
    if (*at == ',') return at[1] == ' ' || at[1] == '\t' || ends_line(at[1]);
    return at[0] == NO_BREAK_SPACE[0] && at[1] == NO_BREAK_SPACE[1] ? 2 : 0;
}

void iso_scan_skip_line(iso_scanner *s)
{
    s->at += strcspn(s->at, "\r\n");
}

bool iso_scan_in_line(iso_scanner *s)
{
    while (blank_length(s->at))
        s->at += blank_length(s->at);
    if (!is_digit(*s->at) && !ends_line(*s->at) && strchr(s->comments, *s->at)) iso_scan_skip_line(s);
    return !ends_line(*s->at);
}

bool iso_scan_in_text(iso_scanner *s)
{
    while (!iso_scan_in_line(s) && *s->at) {
        s->line += s->at[0] == '\n' || s->at[1] != '\n';
        s->at++;
    }
    return *s->at != '\0';
}

static const char *skip_sign(const char *at, bool *negative)
{
    const bool typeset = at[0] == MINUS_SIGN[0] && strncmp(at, MINUS_SIGN, 3) == 0;
    *negative = typeset || *at == '-';
    return at + (typeset ? 3 : *at == '-' || *at == '+');
}

bool iso_scan_at_number(const iso_scanner *s)
{
    bool negative;
    const char *at = skip_sign(s->at, &negative);
    return is_digit(at[*at == '.']);
}

/* Adds an exponent's value to *exponent and returns its end, or `at` if there is none. */
static const char *parse_exponent(const char *at, long *exponent)
{
    if (*at != 'e' && *at != 'E' && *at != 'd' && *at != 'D') return at;
    bool negative;
    const char *digit = skip_sign(at + 1, &negative);
    if (!is_digit(*digit)) return at;
    long value = 0;
    for (; is_digit(*digit); digit++)
        if (value < MAX_EXPONENT) value = 10 * value + (*digit - '0');
    *exponent += negative ? -value : value;
    return digit;
}

static double power_of_ten(long exponent)
{
    double power = 1;
    for (long k = 0; k < exponent; k++)
        power *= 10;
    return power;
}

/* Returns the end of the decimal number at `at`, or NULL. strtod gets its digits without the point, which is the one
 * thing that depends on the locale. */
static const char *parse_decimal(const char *at, double *value)
{
    char digits[MAX_DIGITS + 24];
    bool negative, fraction = false;
    int count = 0;
    long exponent = 0;
    double whole = 0;
    at = skip_sign(at, &negative);
    if (!is_digit(at[*at == '.'])) return NULL;
    for (; is_digit(*at) || (*at == '.' && !fraction); at++) {
        if (*at == '.') {
            fraction = true;
        } else if (count == MAX_DIGITS) {
            exponent += !fraction;
        } else {
            if (count || *at != '0') digits[count++] = *at;
            whole = 10 * whole + (*at - '0');
            exponent -= fraction;
        }
    }
    at = parse_exponent(at, &exponent);
    if (count <= EXACT_DIGITS && labs(exponent) <= EXACT_POWER) { /* one operation on exact numbers rounds once */
        whole = exponent < 0 ? whole / power_of_ten(-exponent) : whole * power_of_ten(exponent);
    } else if (count) {
        snprintf(digits + count, sizeof digits - count, "e%ld", exponent);
        whole = strtod(digits, NULL);
    }
    *value = negative ? -whole : whole;
    return at;
}

iso_status iso_scan_number(iso_scanner *s, double *value, iso_error *err)
{
    double denominator = 1;
    const char *end = parse_decimal(s->at, value);
    if (end && *end == '/') end = parse_decimal(end + 1, &denominator);
    const bool is_word = end && (blank_length(end) || ends_line(*end) || strchr(s->comments, *end));
    if (!is_word || !isfinite(*value / denominator)) {
        const char *hint = end && *end == ',' ? "; write decimals with a point, and part numbers with spaces" : "";
        return iso_refuse_line(err, s->line, "expected a finite number, but found \"%.*s\"%s",
                               iso_quote_length(s->at, " \t\r\n"), s->at, hint);
    }
    *value /= denominator;
    s->at = end;
    return ISO_OK;
}

iso_status iso_numbers_add(iso_numbers *list, double value, iso_error *err)
{
    double *values = iso_array_grow(list->values, list->count, sizeof *values);
    if (!values) return iso_no_memory(err, "a file's numbers");
    list->values = values;
    values[list->count++] = value;
    return ISO_OK;
}

iso_status iso_scan_row(iso_scanner *s, iso_numbers *list, iso_error *err)
{
    iso_status status = ISO_OK;
    while (iso_scan_in_line(s)) {
        double value = 0;
        status = iso_scan_number(s, &value, err);
        if (status == ISO_OK) status = iso_numbers_add(list, value, err);
        if (status != ISO_OK) return status;
    }
    return status;
}

bool iso_is_whole(double value, double low, double high)
{
    return value >= low && value <= high && value == floor(value);
}

int iso_quote_length(const char *text, const char *stops)
{
    int length = 0;
    while (length < MAX_QUOTE && text[length] && !strchr(stops, text[length]))
        length++;
    while (length && (text[length] & 0xc0) == 0x80)
        length--;
    return length;
}
