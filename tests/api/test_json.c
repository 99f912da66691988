#include "api/api.h"
#include "api/json/number.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void assert_refused(const char *text, const char *detail, const char *pointer)
{
    api_problem problem;
    assert_null(api_parse(text, strlen(text), &problem));
    assert_int_equal(problem.status, 400);
    if (!strstr(problem.detail, detail)) fail_msg("%s gave \"%s\", not \"%s\"", text, problem.detail, detail);
    assert_string_equal(problem.pointer, pointer);
}

static void assert_prints(const cJSON *document, bool indented, const char *expected)
{
    char *text = api_print(document, indented);
    assert_string_equal(text, expected);
    free(text);
}

static void syntax_errors_give_the_place_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\"a\": 1} x", "column 10: expected nothing after the document"},
        {"{\"a\": 0,5}", "line 1, column 8: a comma is inside a number; the decimal mark is a point"},
        {"{\"a\": 1,\n}", "line 1, column 8: a comma may not follow"},
        {"{\r\n\"\xc3\xa9\": 01}", "line 2, column 6: a number may not have a leading zero"},
        {"[1.]", "expected a digit, found `]`"},
        {"[.5]", "as in 0.5"},
        {"[1e]", "expected a digit"},
        {"[NaN]", "must be finite"},
        {"[1 2]", "expected `,` or `]`, found `2`"},
        {"{'a': 1}", "double quotes"},
        {"{\xe2\x80\x9c"
         "a\": 1}",
         "U+201C"},
        {"{\"a\" 1}", "expected `:`"},
        {"// job\n{}", "no comments"},
        {"[\"a\\u0000b\"]", "\\u0000"},
        {"[\"\\ud800\"]", "surrogate"},
        {"[\"\\udc00\\udc00\"]", "surrogate"},
        {"[\"C:\\data\"]", "a backslash is written"},
        {"[\"a\tb\"]", "control character"},
        {"[\"open", "not closed"},
        {"[\"open\\", "unknown escape"},
        {"[1,", "the end of the text"},
        {"[0.1234567890123456789012345678901234567890123456789012345678901234567890]", "63 characters"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(cases[i][0], cases[i][1], "");
}

static void ambiguous_values_are_refused_by_pointer(void **state)
{
    (void)state;
    assert_refused("{\"m\": [{}, {\"a/b\": 1, \"c\": 2, \"a\\u002fb\": 3}]}", "twice", "/m/1/a~1b");
    assert_refused("{\"k\": [0, -1e999]}", "range", "/k/1");
}

static void nesting_and_size_are_bounded(void **state)
{
    (void)state;
    api_problem problem;
    char *text = calloc(API_MAX_BODY + 2, 1);
    assert_non_null(text);
    for (size_t depth = API_MAX_NESTING; depth <= API_MAX_NESTING + 1; depth++) {
        memset(text, '[', depth);
        memset(text + depth, ']', depth);
        cJSON *document = api_parse(text, 2 * depth, &problem);
        assert_int_equal(document != NULL, depth == API_MAX_NESTING);
        cJSON_Delete(document);
    }
    memset(text, ' ', API_MAX_BODY + 1);
    text[0] = '1';
    assert_null(api_parse(text, API_MAX_BODY + 1, &problem));
    assert_int_equal(problem.status, 413);
    cJSON *own = api_parse_own(text, API_MAX_BODY + 1, &problem);
    assert_true(cJSON_IsNumber(own));
    cJSON_Delete(own);
    free(text);
}

static void printing_keeps_what_was_read(void **state)
{
    (void)state;
    static const char text[] =
        "{\"a\":[0.30000000000000004,-1e-7,1200,0.001,1e300],\"A\":\"\xc3\xa9\\n\\u001b\\\"\\\\\","
        "\"c\":[{},[],true,null]}";
    api_problem problem;
    cJSON *document = api_parse(text, sizeof text - 1, &problem);
    assert_prints(document, false, text);
    char *indented = api_print(document, true);
    cJSON *again = api_parse(indented, strlen(indented), &problem);
    assert_prints(again, false, text);
    cJSON_Delete(again);
    cJSON_Delete(document);
    free(indented);
}

static void printing_mends_invalid_utf8(void **state)
{
    (void)state;
    cJSON *cut = cJSON_CreateString("\xe2\x82\xac \xe2\x82 \xc0\xaf \xed\xa0\x80");
    assert_prints(cut, false, "\"\xe2\x82\xac \\ufffd\\ufffd \\ufffd\\ufffd \\ufffd\\ufffd\\ufffd\"");
    cJSON_Delete(cut);
}

static uint64_t next_bits(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return *seed ^ *seed >> 29;
}

static void assert_reads_back(double x)
{
    char text[API_NUMBER_SIZE];
    api_format_number(x, API_EXACT, text);
    if (strtod(text, NULL) != x) fail_msg("%a was printed as %s", x, text);
    api_format_number(x, 5, text);
    if (fabsl(strtold(text, NULL) - x) > 5.0001e-5L * fabs(x)) fail_msg("%a was rounded to %s", x, text);
}

static void every_double_reads_back(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 200000; i++) {
        const uint64_t bits = next_bits(&seed);
        double x;
        memcpy(&x, &bits, sizeof x);
        if (isfinite(x)) assert_reads_back(x);
        assert_reads_back(ldexp((double)(bits >> 11), (int)(bits % 90) - 80));
    }
    for (int e = -1074; e <= 1023; e++) {
        const double edges[] = {ldexp(1, e), pow(10, e % 308)};
        for (int i = 0; i < 2; i++) {
            assert_reads_back(edges[i]);
            assert_reads_back(nextafter(edges[i], 0));
            assert_reads_back(nextafter(edges[i], INFINITY));
        }
    }
    assert_reads_back(DBL_MAX);
}

/* Whatever the scan lets through, cJSON must read: a failure there would be reported as the server's fault. */
static void damaged_text_is_read_or_refused_as_malformed(void **state)
{
    (void)state;
    static const char sound[] =
        "{\"a\": [1.5e-3, -0, \"x\\u00e9\\ud83d\\ude00\\n\"], \"b\": {\"c\": true, \"d\": null}}";
    static const char damage[] = "{}[]\",:\\u0d8-+.eE \t\xc3\xff";
    uint64_t seed = 2;
    int read = 0;
    for (int i = 0; i < 20000; i++) {
        char text[sizeof sound];
        memcpy(text, sound, sizeof sound);
        for (int edits = 1 + i % 3; edits; edits--)
            text[next_bits(&seed) % (sizeof sound - 1)] = damage[next_bits(&seed) % sizeof damage];
        api_problem problem;
        cJSON *document = api_parse(text, sizeof sound - 1, &problem);
        if (!document) assert_int_equal(problem.status, 400);
        read += document != NULL;
        cJSON_Delete(document);
    }
    assert_in_range(read, 100, 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(syntax_errors_give_the_place_and_the_cause),
        cmocka_unit_test(ambiguous_values_are_refused_by_pointer),
        cmocka_unit_test(nesting_and_size_are_bounded),
        cmocka_unit_test(printing_keeps_what_was_read),
        cmocka_unit_test(printing_mends_invalid_utf8),
        cmocka_unit_test(every_double_reads_back),
        cmocka_unit_test(damaged_text_is_read_or_refused_as_malformed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
