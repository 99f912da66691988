#include "core/base/expression.h"
#include "tests/support/numerics.h"

static void values(void **state)
{
    (void)state;
    const double x = 0.5, y = -2, z = 3, t = 0.25;
    const struct {
        const char *text;
        double value;
    } cases[] = {{"-1.5e-3", -1.5e-3},
                 {"+.5", 0.5},
                 {"1/4", 0.25},
                 {"-y^2", -4},
                 {"-2^2", -4},
                 {"2^z^2", 512},
                 {"2^-x", pow(2, -x)},
                 {"y^z", -8},
                 {"z - y - x", 4.5},
                 {"z/y/x", -3},
                 {"2*-x", -1},
                 {"1e1*e", 10 * M_E},
                 {"pi", M_PI},
                 {"\tsin(pi*x)\n* cos(t)", cos(t)},
                 {"log(z) + log10(100)", log(z) + 2},
                 {"atan2(y, x)", atan2(y, x)},
                 {"mod(y, z)", 1},
                 {"min(x, y, z) + max(x, t)", -1.5},
                 {"sign(y)*abs(y)", y},
                 {"hypot(z, 4)", 5},
                 {"x < 1 ? y : z", y},
                 {"x > 1 ? 1 : y >= 0 ? 2 : 3", 3},
                 {"x == 0.5 && y != 1", 1},
                 {"z < 0 || x < 1 && y > 0", 0},
                 {"0.5 && x", 1},
                 {"sin (x)", sin(x)},
                 {"(1 - x)*(1 - x) - 2*(x + 1)", -2.75}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_expression *e;
        iso_error err;
        expect_ok(iso_expression_create(cases[k].text, ISO_POSITION_TIME, &e, &err), &err);
        const double value = iso_expression_value(e, NUMBERS(x, y, z, t));
        if (!(fabs(value - cases[k].value) <= 1e-14)) fail_msg("%s is %.17g", cases[k].text, value);
        iso_expression_free(e);
    }
}

static void variables_are_known_by_use(void **state)
{
    (void)state;
    iso_expression *e;
    iso_error err;
    expect_ok(iso_expression_create("exp(y)*sqrt(tan(1))", ISO_POSITION_TIME, &e, &err), &err);
    for (int v = 0; v < 4; v++)
        assert_int_equal(iso_expression_uses(e, v), v == 1);
    iso_expression_free(e);
    expect_ok(iso_expression_create("max(2, pi)", ISO_POSITION, &e, &err), &err);
    assert_true(iso_expression_is_constant(e));
    iso_expression_free(e);
    expect_ok(iso_expression_create("max(0, sqrt(x))", ISO_POSITION, &e, &err), &err);
    assert_true(isnan(iso_expression_value(e, NUMBERS(-1, 0, 0)))); /* not hidden by the maximum */
    iso_expression_free(e);
}

static void faults_are_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{" ", "empty"},
                                           {"x = 1", "assigns at column 3"},
                                           {"x**2", "power with ^"},
                                           {"t", "unknown name \"t\""},
                                           {"Sin(x)", "unknown name \"Sin\""},
                                           {"1,5", "decimal mark"},
                                           {"2x", "operator is missing"},
                                           {"(x", "not closed"},
                                           {"x +", "ends too early"},
                                           {"sin(x, y)", "too many"},
                                           {"atan2(x)", "too few"},
                                           {"x ? 1", "A ? B : C"},
                                           {"1/0", "not a finite"},
                                           {"1e999", "not a finite"},
                                           {"x; 1", "column 2"},
                                           {"1.2.3", "no expression"},
                                           {"max()", "no expression"}};
    iso_error err;
    for (size_t k = 0; k < COUNT(cases); k++)
        expect_refusal(iso_expression_check(cases[k][0], ISO_POSITION, &err), &err, "", cases[k][1]);
    char text[ISO_MAX_EXPRESSION + 2] = "x";
    memset(text + 1, ' ', ISO_MAX_EXPRESSION - 1);
    expect_ok(iso_expression_check(text, ISO_POSITION, &err), &err);
    text[ISO_MAX_EXPRESSION] = ' ';
    expect_refusal(iso_expression_check(text, ISO_POSITION, &err), &err, "", "the limit is 1000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(values), cmocka_unit_test(variables_are_known_by_use),
                                       cmocka_unit_test(faults_are_explained)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
