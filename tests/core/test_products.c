/* Taking an expression apart into functions of position times functions of time. */
#include "core/analysis/loads/products.h"
#include "core/base/expression.h"
#include "tests/support/numerics.h"

static double value_of(const char *text, const char *variables, const double *at)
{
    iso_expression *e;
    iso_error err;
    expect_ok(iso_expression_create(text, variables, &e, &err), &err);
    const double value = iso_expression_value(e, at);
    iso_expression_free(e);
    return value;
}

static void expect_sum(const char *text, int count)
{
    static const double at[] = {0.3, 0.7, 1.9, 1.3};
    iso_product_text products[ISO_MOST_PRODUCTS];
    double sum = 0;
    assert_int_equal(iso_split_products(text, products), count);
    for (int k = 0; k < count; k++)
        sum += value_of(products[k].space, ISO_POSITION, at) * value_of(products[k].time, "t", at + 3);
    if (count) assert_within(sum, value_of(text, ISO_POSITION_TIME, at), 1e-12 * (1 + fabs(sum)));
}

static void random_sums_keep_their_value(void **state)
{
    (void)state;
    static const char *const factors[] = {"x",     "-y^2",       "2^-z",    "1e-1",       "1.5E+0",          "e",
                                          "t",     "- t ^ -2",   "tan (t)", "exp(-x)^2",  "(t<2 ? 3 : t)",   "+_pi",
                                          "(x-y)", "max(t, .5)", "sqrt(2)", "atan2(y,x)", "(x > 0 && y > 0)"};
    static const char *const operators[] = {"*", " / ", "+", " - "};
    uint64_t seed = 1;
    for (int trial = 0; trial < 2000; trial++) {
        char text[400] = "";
        int count = 1;
        for (int k = random_between(&seed, 0, ISO_MOST_PRODUCTS - 1); k >= 0; k--) {
            const int sign = random_between(&seed, 0, 3);
            snprintf(text + strlen(text), sizeof text - strlen(text), "%s%s",
                     factors[random_between(&seed, 0, COUNT(factors) - 1)], k ? operators[sign] : "");
            count += k && sign >= 2;
        }
        expect_sum(text, count);
    }
}

static void what_is_no_sum_of_products_stays_whole(void **state)
{
    (void)state;
    static const char *const texts[] = {"sin(x - t)", "x^t",       "x*t < 1",          "x ? t : 0",
                                        "x*t || 1",   "2*(x + t)", "x+t+x+t+x+t+x+t+x"};
    for (size_t k = 0; k < COUNT(texts); k++)
        expect_sum(texts[k], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_sums_keep_their_value),
                                       cmocka_unit_test(what_is_no_sum_of_products_stays_whole)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
