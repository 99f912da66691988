/* cJSON accepts `01`, `1.` and raw control characters, cuts a string at \u0000, and cannot say what is wrong with what
 * it refuses. This scan runs before it. */
#include "api/json/syntax.h"

#include "api/base/text.h"
#include "api/json/lists.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 63 }; /* cJSON's buffer */

typedef struct {
    const char *text, *at;
    int max_nesting;
    api_problem *problem;
    api_census census;                       /* of a job */
    api_path_step path[2 * API_MAX_NESTING]; /* to the value in hand */
} scanner;

static bool refuse(const scanner *s, const char *cause)
{
    size_t line = 1, column = 1;
    for (const char *c = s->text; c < s->at; c++) {
        if (*c == '\n' || (*c == '\r' && c[1] != '\n')) {
            line++;
            column = 1;
        } else if ((*c & 0xC0) != 0x80) {
            column++;
        }
    }
    return api_fail(s->problem, API_MALFORMED, "", "line %zu, column %zu: %s", line, column, cause);
}

/* What people and their editors write in place of JSON. */
static const char *advice_on(const char *found)
{
    static const struct {
        const char *start, *advice;
    } habits[] = {{"//", "; JSON has no comments, so put remarks in \"notes\""},
                  {"/*", "; JSON has no comments, so put remarks in \"notes\""},
                  {"#", "; JSON has no comments, so put remarks in \"notes\""},
                  {"'", "; strings take double quotes"},
                  {"\u201c", "; strings take straight double quotes"},
                  {"\u201d", "; strings take straight double quotes"},
                  {"\u00a0", "; that is a no-break space"},
                  {"\u2212", "; a minus sign is written -"},
                  {"True", "; write true"},
                  {"False", "; write false"},
                  {"None", "; leave the key out"},
                  {"NaN", "; numbers must be finite"},
                  {"Inf", "; numbers must be finite"},
                  {".", "; a number starts with a digit, as in 0.5"}};
    for (size_t i = 0; i < sizeof habits / sizeof *habits; i++)
        if (strncmp(found, habits[i].start, strlen(habits[i].start)) == 0) return habits[i].advice;
    return "";
}

static bool expected(const scanner *s, const char *what)
{
    char found[32] = "the end of the text", cause[200];
    unsigned code;
    int word = 0;
    iso_utf8_decode(s->at, SIZE_MAX, &code);
    while (word < 20 && isalnum((unsigned char)s->at[word]))
        word++;
    if (code > 0x20 && code < 0x7F)
        snprintf(found, sizeof found, "`%.*s`", word ? word : 1, s->at);
    else if (code)
        snprintf(found, sizeof found, "U+%04X", code);
    snprintf(cause, sizeof cause, "expected %s, found %s%s", what, found, advice_on(s->at));
    return refuse(s, cause);
}

static void skip_space(scanner *s)
{
    s->at += strspn(s->at, " \t\r\n");
}

static bool skip_word(scanner *s, const char *word)
{
    const size_t length = strlen(word);
    const bool found = strncmp(s->at, word, length) == 0;
    if (found) s->at += length;
    return found;
}

static bool scan_digits(scanner *s)
{
    if (!isdigit((unsigned char)*s->at)) return expected(s, "a digit");
    while (isdigit((unsigned char)*s->at))
        s->at++;
    return true;
}

static bool scan_number(scanner *s)
{
    const char *start = s->at;
    skip_word(s, "-");
    if (s->at[0] == '0' && isdigit((unsigned char)s->at[1])) return refuse(s, "a number may not have a leading zero");
    if (!scan_digits(s) || (skip_word(s, ".") && !scan_digits(s))) return false;
    if (skip_word(s, "e") || skip_word(s, "E")) {
        if (*s->at == '+' || *s->at == '-') s->at++;
        if (!scan_digits(s)) return false;
    }
    if (s->at - start <= LONGEST_NUMBER) return true;
    s->at = start;
    return refuse(s, "a number has more than 63 characters; 17 digits fix a double");
}

/* The value of the escape \uXXXX at `at`, or -1. */
static long code_unit(const char *at)
{
    char hex[5] = "";
    if (at[0] != '\\' || at[1] != 'u') return -1;
    for (int i = 0; i < 4; i++) {
        if (!isxdigit((unsigned char)at[2 + i])) return -1;
        hex[i] = at[2 + i];
    }
    return strtol(hex, NULL, 16);
}

static bool scan_escape(scanner *s)
{
    if (s->at[1] && strchr("\"\\/bfnrt", s->at[1])) {
        s->at += 2;
        return true;
    }
    const long unit = code_unit(s->at);
    if (unit < 0) return refuse(s, "unknown escape in a string; a backslash is written \\\\");
    if (unit == 0) return refuse(s, "a string may not hold \\u0000");
    if (unit >= 0xD800 && unit <= 0xDFFF) {
        const long second = code_unit(s->at + 6);
        if (unit >= 0xDC00 || second < 0xDC00 || second > 0xDFFF) return refuse(s, "half of a surrogate pair");
        s->at += 6;
    }
    s->at += 6;
    return true;
}

static bool scan_string(scanner *s)
{
    for (s->at++; *s->at != '"';) {
        if (!*s->at || *s->at == '\n' || *s->at == '\r')
            return refuse(s, "a string is not closed; a line break inside one is written \\n");
        if ((unsigned char)*s->at < 0x20) return refuse(s, "a control character in a string; a tab is written \\t");
        if (*s->at != '\\')
            s->at++;
        else if (!scan_escape(s))
            return false;
    }
    s->at++;
    return true;
}

static bool scan_key(scanner *s)
{
    if (*s->at != '"') return expected(s, "a key in double quotes");
    if (!scan_string(s)) return false;
    skip_space(s);
    return skip_word(s, ":") || expected(s, "`:`");
}

static bool scan_value(scanner *s, int depth);

static bool scan_container(scanner *s, int depth)
{
    const bool object = *s->at == '{';
    const char *close = object ? "}" : "]";
    if (depth >= s->max_nesting) {
        char cause[64];
        snprintf(cause, sizeof cause, "the nesting is deeper than %d levels", s->max_nesting);
        return refuse(s, cause);
    }
    s->at++;
    skip_space(s);
    if (skip_word(s, close)) return true;
    for (size_t index = 0;; index++) {
        s->path[depth] = (api_path_step){object ? s->at + 1 : NULL, index};
        if ((object && !scan_key(s)) || !scan_value(s, depth + 1)) return false;
        if (skip_word(s, close))
            return !s->census.limits || api_census_add(&s->census, s->path, depth, index + 1, s->problem);
        const char *comma = s->at;
        if (!skip_word(s, ",")) return expected(s, object ? "`,` or `}`" : "`,` or `]`");
        skip_space(s);
        if (object && isdigit((unsigned char)comma[-1]) && isdigit((unsigned char)comma[1])) {
            s->at = comma;
            return refuse(
                s, "a comma is inside a number; the decimal mark is a point, as in 0.5, and thousands have no mark");
        }
        if (*s->at == *close) {
            s->at = comma;
            return refuse(s, "a comma may not follow the last entry");
        }
    }
}

/* A value with the space around it. */
static bool scan_value(scanner *s, int depth)
{
    bool valid;
    skip_space(s);
    if (*s->at == '{' || *s->at == '[')
        valid = scan_container(s, depth);
    else if (*s->at == '"')
        valid = scan_string(s);
    else if (*s->at == '-' || isdigit((unsigned char)*s->at))
        valid = scan_number(s);
    else
        valid = skip_word(s, "true") || skip_word(s, "false") || skip_word(s, "null") || expected(s, "a value");
    skip_space(s);
    return valid;
}

bool api_check_syntax(const char *text, int max_nesting, const api_job_limits *limits, api_problem *problem)
{
    scanner s = {.text = text, .at = text, .max_nesting = max_nesting, .problem = problem, .census.limits = limits};
    return scan_value(&s, 0) && (!*s.at || expected(&s, "nothing after the document")) &&
           (!limits || api_census_afford(&s.census, problem));
}
