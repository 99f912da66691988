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
                 {"0.5 && 0.25", 1},
                 {"0.25 || 0", 1},
                 {"(3 - z)/5 >= 0", 1},
                 {"(0 < x) < 1", 0},
                 {"x < 0 ? sin(x) : sin(x) + (y < 0 ? cos(y) : 1) + cos(y)", sin(x) + 2 * cos(y)},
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
                                           {"EXP(x)", "lower case: write exp"},
                                           {"0.4<x<0.6 ? 2 : 1", "&&, as in 0.4<x && x<0.6"},
                                           {"y > 0 && 1 >= x + y >= z", "as in 1 >= x + y && x + y >= z"},
                                           {"sin(0,5*x)", "decimal mark"},
                                           {"(1,5 + x)", "decimal mark"},
                                           {"x > 0,5 ? 1 : 2", "decimal mark"},
                                           {"x > 0 & y > 0", "written &&"},
                                           {"0x10", "misspelt"},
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

/* A random expression with no more parentheses than it needs, and its value by plain arithmetic. */
typedef struct {
    char text[ISO_MAX_EXPRESSION];
    double value;
    int binding; /* of its last operation, from 0 for a choice to 7 for a single value */
} formula;

static formula operand(formula f, int binding)
{
    formula wrapped = {.value = f.value, .binding = 7};
    snprintf(wrapped.text, sizeof wrapped.text, "(%.900s)", f.text);
    return f.binding < binding ? wrapped : f;
}

/* Few different numbers occur, so that comparisons often fall on their boundary. */
static formula random_leaf(uint64_t *seed, const double *at)
{
    static const char *const words[] = {"x", "y", "z", "x", "y", "0", "0.1", "0.3", "0.5", "1", "2", "3", "5"};
    const int k = random_between(seed, 0, COUNT(words) - 1);
    formula f = {.value = k < 5 ? at[k % 3] : strtod(words[k], NULL), .binding = 7};
    snprintf(f.text, sizeof f.text, "%s", words[k]);
    return f;
}

static formula random_infix(uint64_t *seed, formula left, formula right)
{
    static const char *const signs[] = {"||", "&&", "<", "<=", ">", ">=", "==", "!=", "+", "-", "*", "/", "^"};
    static const int bindings[] = {1, 2, 3, 3, 3, 3, 3, 3, 4, 4, 5, 5, 6};
    const int k = random_between(seed, random_between(seed, 0, 1) ? 8 : 0, COUNT(signs) - 1), binding = bindings[k];
    const double a = left.value, b = right.value;
    const double values[] = {
        a != 0 || b != 0, a != 0 && b != 0, a<b, a <= b, a> b, a >= b, a == b, a != b, a + b, a - b, a * b, a / b,
        pow(a, b)};
    formula f = {.value = values[k], .binding = binding};
    snprintf(f.text, sizeof f.text, "%.490s %s %.490s", operand(left, binding + (binding == 3 || binding == 6)).text,
             signs[k], operand(right, binding + (binding != 6)).text);
    return f;
}

static formula random_call(uint64_t *seed, formula first, formula second)
{
    static const struct {
        const char *name;
        double (*one)(double), (*two)(double, double);
    } functions[] = {{"sin", sin, NULL},     {"cos", cos, NULL},     {"tan", tan, NULL},   {"exp", exp, NULL},
                     {"log", log, NULL},     {"sqrt", sqrt, NULL},   {"abs", fabs, NULL},  {"tanh", tanh, NULL},
                     {"atan", atan, NULL},   {"acos", acos, NULL},   {"cosh", cosh, NULL}, {"erf", erf, NULL},
                     {"floor", floor, NULL}, {"round", round, NULL}, {"j1", j1, NULL},     {"cbrt", cbrt, NULL},
                     {"atan2", NULL, atan2}, {"hypot", NULL, hypot}};
    const int k = random_between(seed, 0, COUNT(functions) - 1);
    const bool two = functions[k].two;
    formula f = {.value = two ? functions[k].two(first.value, second.value) : functions[k].one(first.value),
                 .binding = 7};
    snprintf(f.text, sizeof f.text, "%s(%.490s%s%.490s)", functions[k].name, first.text, two ? ", " : "",
             two ? second.text : "");
    return f;
}

static formula random_formula(uint64_t *seed, const double *at, int depth)
{
    const int kind = depth ? random_between(seed, 0, 9) : 0;
    if (kind == 0) return random_leaf(seed, at);
    const formula a = random_formula(seed, at, depth - 1), b = random_formula(seed, at, depth - 1);
    if (kind > 2) return kind > 4 ? random_infix(seed, a, b) : random_call(seed, a, b);
    const formula c = random_leaf(seed, at);
    formula f = {.value = kind == 1 ? -a.value : a.value != 0 ? b.value : c.value, .binding = kind == 1 ? 5 : 0};
    if (kind == 1) snprintf(f.text, sizeof f.text, "-%.900s", operand(a, 6).text);
    if (kind == 2) snprintf(f.text, sizeof f.text, "%.490s ? %.490s : %.9s", operand(a, 1).text, b.text, c.text);
    return f;
}

static void random_expressions_equal_a_plain_evaluation(void **state)
{
    (void)state;
    static const double places[] = {-1, 0, 0.1, 0.3, 0.5, 1, 2, 3, 5};
    uint64_t seed = 5;
    for (int trial = 0; trial < 20000; trial++) {
        double at[3];
        for (int v = 0; v < 3; v++)
            at[v] = places[random_between(&seed, 0, COUNT(places) - 1)];
        const formula f = random_formula(&seed, at, 1 + trial % 4);
        iso_expression *e;
        iso_error err;
        if (iso_expression_create(f.text, ISO_POSITION, &e, &err) != ISO_OK) {
            if (isfinite(f.value)) fail_msg("%s", err.message);
            continue;
        }
        const double value = iso_expression_value(e, at);
        if (value != f.value && !(isnan(value) && isnan(f.value)))
            fail_msg("%s is %.17g, not %.17g, at %g, %g, %g", f.text, value, f.value, at[0], at[1], at[2]);
        iso_expression_free(e);
    }
}

/* A comparison hides a NaN, so only expressions that are numbers throughout are judged. */
static void bounds_enclose_the_values(void **state)
{
    (void)state;
    uint64_t seed = 6;
    int finite = 0;
    for (int trial = 0; trial < 20000; trial++) {
        const formula f = random_formula(&seed, NUMBERS(0, 0, 0), 1 + trial % 3);
        const bool partial = strstr(f.text, "log") || strstr(f.text, "sqrt") || strstr(f.text, "acos") ||
                             strchr(f.text, '^') || strchr(f.text, '/');
        iso_expression *e;
        iso_error err;
        if ((partial && strpbrk(f.text, "<>=&|?")) || iso_expression_create(f.text, ISO_POSITION, &e, &err) != ISO_OK)
            continue;
        iso_range box[3];
        for (int v = 0; v < 3; v++) {
            const double low = 6 * iso_random(&seed) - 3, width = 4 * pow(iso_random(&seed), 3);
            box[v] = (iso_range){.low = low, .high = low + width, .step = width};
        }
        const iso_range b = iso_expression_range(e, box);
        for (int k = 0; k < 8; k++) {
            double at[3];
            for (int v = 0; v < 3; v++)
                at[v] = box[v].low + iso_random(&seed) * box[v].step;
            const double value = iso_expression_value(e, at), slack = 1e-12 * fabs(value);
            if (value < b.low - slack || value > b.high + slack)
                fail_msg("%s is %g, outside [%g, %g]", f.text, value, b.low, b.high);
        }
        finite += isfinite(b.high - b.low);
        iso_expression_free(e);
    }
    assert_true(finite > 10000);
}

static void only_what_is_finer_than_a_cell_is_rough(void **state)
{
    (void)state;
    const struct {
        const char *text;
        bool rough, jumps;
    } cases[] = {{"sin(20*x)*exp(x) + x^3/(1 + x)", false, false},
                 {"x < 2 ? x : 5", false, false},
                 {"sin(2000*x)", true, false},
                 {"1 + exp(-((x - 0.53)/1e-6)^2)", true, false},
                 {"1e-12/(1e-12 + (x - 0.5)*(x - 0.5))", true, false},
                 {"max(0, 1 - 1e6*abs(x - 0.3))", true, false},
                 {"tanh(1e4*(x - 0.2))", true, false},
                 {"abs(x - 0.53) < 1e-9", true, true},
                 {"mod(x, 0.3)", true, true}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_expression *e;
        iso_error err;
        expect_ok(iso_expression_create(cases[k].text, "x", &e, &err), &err);
        const iso_range b = iso_expression_range(e, &(iso_range){.low = 0, .high = 1, .step = 0.01});
        if (cases[k].rough ? b.rough < 0.25 : b.rough > 1e-6)
            fail_msg("%s has a rough part of %g", cases[k].text, b.rough);
        assert_int_equal(b.jumps, cases[k].jumps);
        iso_expression_free(e);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(values),
                                       cmocka_unit_test(variables_are_known_by_use),
                                       cmocka_unit_test(faults_are_explained),
                                       cmocka_unit_test(random_expressions_equal_a_plain_evaluation),
                                       cmocka_unit_test(bounds_enclose_the_values),
                                       cmocka_unit_test(only_what_is_finer_than_a_cell_is_rough)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
