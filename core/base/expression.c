#include "core/base/expression.h"

#include "core/base/error.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_VARIABLES = 4, MAX_NAME = 32 };

struct iso_expression {
    muParserHandle_t parser; /* NULL for a constant */
    double constant, values[MAX_VARIABLES];
    char names[MAX_VARIABLES][MAX_NAME];
    int count;
    unsigned used;
};

static double sign(double x)
{
    return isnan(x) ? x : (x > 0) - (x < 0);
}

static double modulo(double x, double y)
{
    return x - y * floor(x / y);
}

/* Unlike fmin and fmax, these pass a NaN on. */
static double least(const double *x, int count)
{
    double best = x[0];
    for (int i = 1; i < count; i++)
        best = x[i] < best || isnan(x[i]) ? x[i] : best;
    return best;
}

static double greatest(const double *x, int count)
{
    double best = x[0];
    for (int i = 1; i < count; i++)
        best = x[i] > best || isnan(x[i]) ? x[i] : best;
    return best;
}

/* Our own list, so that a job means the same with every version of muParser. */
static const struct {
    const char *name;
    muFun1_t one;
    muFun2_t two;
    muMultFun_t many;
} functions[] = {
    {"sin", .one = sin},     {"cos", .one = cos},       {"tan", .one = tan},     {"asin", .one = asin},
    {"acos", .one = acos},   {"atan", .one = atan},     {"sinh", .one = sinh},   {"cosh", .one = cosh},
    {"tanh", .one = tanh},   {"asinh", .one = asinh},   {"acosh", .one = acosh}, {"atanh", .one = atanh},
    {"exp", .one = exp},     {"log", .one = log},       {"ln", .one = log},      {"log2", .one = log2},
    {"log10", .one = log10}, {"sqrt", .one = sqrt},     {"cbrt", .one = cbrt},   {"abs", .one = fabs},
    {"sign", .one = sign},   {"floor", .one = floor},   {"ceil", .one = ceil},   {"round", .one = round},
    {"rint", .one = rint},   {"erf", .one = erf},       {"j0", .one = j0},       {"j1", .one = j1},
    {"atan2", .two = atan2}, {"pow", .two = pow},       {"hypot", .two = hypot}, {"mod", .two = modulo},
    {"min", .many = least},  {"max", .many = greatest},
};

static bool is_named(const char *name, const char *word, size_t length)
{
    return strlen(name) == length && !memcmp(name, word, length);
}

/* Tells the parser of one name that the text uses; false if the name is unknown. */
static bool define(iso_expression *e, const char *word, size_t length)
{
    for (int v = 0; v < e->count; v++) {
        if (!is_named(e->names[v], word, length)) continue;
        e->used |= 1U << v;
        mupDefineVar(e->parser, e->names[v], &e->values[v]);
        return true;
    }
    for (size_t f = 0; f < sizeof functions / sizeof *functions; f++) {
        if (!is_named(functions[f].name, word, length)) continue;
        if (functions[f].one) mupDefineFun1(e->parser, functions[f].name, functions[f].one, true);
        if (functions[f].two) mupDefineFun2(e->parser, functions[f].name, functions[f].two, true);
        if (functions[f].many) mupDefineMultFun(e->parser, functions[f].name, functions[f].many, true);
        return true;
    }
    return is_named("pi", word, length) || is_named("_pi", word, length) || is_named("e", word, length);
}

static const char *skip_number(const char *c)
{
    c += strspn(c, "0123456789.");
    if (*c != 'e' && *c != 'E') return c;
    const char *digits = c + 1 + (c[1] == '+' || c[1] == '-');
    return isdigit((unsigned char)*digits) ? digits + strspn(digits, "0123456789") : c;
}

/* Defines the names in the text, and refuses what muParser would accept or explain badly. */
static iso_status scan(iso_expression *e, const char *text, const char *variables, iso_error *err)
{
    for (const char *c = text; *c;) {
        const int column = (int)(c - text) + 1;
        if (isdigit((unsigned char)*c) || *c == '.') {
            c = skip_number(c);
        } else if (isalpha((unsigned char)*c) || *c == '_') {
            const char *word = c;
            while (isalnum((unsigned char)*c) || *c == '_')
                c++;
            if (!define(e, word, c - word))
                return iso_refuse(err, "", "\"%.200s\" uses the unknown name \"%.*s\"; the variables here are: %s",
                                  text, c - word < MAX_NAME ? (int)(c - word) : MAX_NAME, word, variables);
        } else if (strchr("=!<>", *c) && c[1] == '=') {
            c += 2;
        } else if (*c == '=') {
            return iso_refuse(
                err, "", "\"%.200s\" assigns at column %d; give the value alone, or compare with ==", text, column);
        } else if (*c == '*' && c[1] == '*') {
            return iso_refuse(err, "", "\"%.200s\" has ** at column %d; write a power with ^", text, column);
        } else if (!strchr("+-*/^()<>?:,&| ", *c)) {
            return iso_refuse(err, "", "\"%.200s\" has a character at column %d that is no part of an expression", text,
                              column);
        } else {
            c++;
        }
    }
    return ISO_OK;
}

/* By muParser's error code, since its messages pass through a buffer that all threads share. */
static const char *syntax_fault(int code)
{
    switch (code) {
    case 2: return "it ends too early";
    case 3: return "a comma is out of place; the decimal mark is a point";
    case 5:
    case 6:
    case 12: return "an operator is missing; write a product with *";
    case 7: return "a parenthesis is out of place, or an operator is missing before it";
    case 11: return "a parenthesis is not closed";
    case 14: return "a function has too many arguments";
    case 15: return "a function has too few arguments";
    case 32:
    case 33:
    case 34: return "a condition must read A ? B : C";
    default: return "something is out of place";
    }
}

static iso_status compile(iso_expression *e, const char *text, const char *variables, iso_error *err)
{
    e->parser = mupCreate(muBASETYPE_FLOAT);
    if (!e->parser) return iso_no_memory(err, "an expression");
    mupClearFun(e->parser);
    mupDefineConst(e->parser, "pi", M_PI);
    mupDefineConst(e->parser, "_pi", M_PI);
    mupDefineConst(e->parser, "e", M_E);
    const iso_status status = scan(e, text, variables, err);
    if (status != ISO_OK) return status;

    int results = 0;
    mupSetExpr(e->parser, text);
    const double *value = mupEvalMulti(e->parser, &results);
    if (mupError(e->parser) || !value) {
        const int position = mupGetErrorPos(e->parser), length = (int)strlen(text);
        return iso_refuse(err, "", "\"%.200s\" is no expression: near column %d, %s", text,
                          position < 0 || position >= length ? length : position + 1,
                          syntax_fault(mupGetErrorCode(e->parser)));
    }
    if (results != 1)
        return iso_refuse(err, "", "\"%.200s\" is a list of %d values; the decimal mark is a point", text, results);
    if (!e->used) {
        e->constant = *value;
        mupRelease(e->parser);
        e->parser = NULL;
    }
    return ISO_OK;
}

/* Most coefficients are plain numbers, which need no parser. */
static bool read_number(const char *text, double *value)
{
    if (text[strspn(text, "0123456789.eE+-")]) return false;
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
    if (!plain) return false;
    char *end;
    *value = strtod_l(text, &end, plain);
    freelocale(plain);
    return !*end;
}

/* muParser allows no space between a function and its parenthesis, so that moves up. Other columns stay as they are. */
static void tidy_spaces(const char *text, size_t length, char *line)
{
    for (size_t i = 0; i <= length; i++) {
        line[i] = isspace((unsigned char)text[i]) ? ' ' : text[i];
        size_t place = i;
        while (text[i] == '(' && place > 0 && line[place - 1] == ' ')
            place--;
        if (place == i || place == 0 || !isalnum((unsigned char)line[place - 1])) continue;
        line[place] = '(';
        line[i] = ' ';
    }
}

iso_status iso_expression_create(const char *text, const char *variables, iso_expression **out, iso_error *err)
{
    *out = NULL;
    const size_t length = strlen(text);
    if (length > ISO_MAX_EXPRESSION)
        return iso_refuse(err, "", "the expression has %zu bytes; the limit is %d", length, ISO_MAX_EXPRESSION);
    char line[ISO_MAX_EXPRESSION + 1] = "";
    tidy_spaces(text, length, line);
    if (strspn(line, " ") == length) return iso_refuse(err, "", "the expression is empty");

    iso_expression *e = calloc(1, sizeof *e);
    if (!e) return iso_no_memory(err, "an expression");
    for (const char *name = variables; *name && e->count < MAX_VARIABLES; name += strspn(name, " ")) {
        const size_t size = strcspn(name, " ");
        memcpy(e->names[e->count++], name, size < MAX_NAME ? size : MAX_NAME - 1);
        name += size;
    }
    iso_status status = read_number(line, &e->constant) ? ISO_OK : compile(e, line, variables, err);
    if (status == ISO_OK && !e->parser && !isfinite(e->constant))
        status = iso_refuse(err, "", "\"%.200s\" is not a finite number", line);
    if (status == ISO_OK)
        *out = e;
    else
        iso_expression_free(e);
    return status;
}

iso_status iso_expression_check(const char *text, const char *variables, iso_error *err)
{
    iso_expression *e;
    const iso_status status = iso_expression_create(text, variables, &e, err);
    iso_expression_free(e);
    return status;
}

double iso_expression_value(iso_expression *e, const double *values)
{
    if (!e->parser) return e->constant;
    for (int v = 0; v < e->count; v++)
        e->values[v] = values[v];
    return mupEval(e->parser);
}

bool iso_expression_uses(const iso_expression *e, int variable)
{
    return e->used >> variable & 1;
}

bool iso_expression_is_constant(const iso_expression *e)
{
    return !e->parser;
}

void iso_expression_free(iso_expression *e)
{
    if (e && e->parser) mupRelease(e->parser);
    free(e);
}
