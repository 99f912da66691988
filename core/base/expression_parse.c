/* Compiles an expression by precedence climbing. Nothing is reordered: an operation on constants is done at once, and
 * one that is repeated is done once, neither of which changes a bit of the result. */
#include "core/base/expression_code.h"

#include "core/base/error.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

/* While the constants are still being counted, the results' slots start here. */
enum { FIRST_RESULT = ISO_VARIABLES + ISO_MAX_EXPRESSION };
enum { ANY_COUNT = -1, LONGEST_QUOTED_NAME = 32 };
enum { BINDS_OR = 1, BINDS_AND, BINDS_COMPARISON, BINDS_SUM, BINDS_PRODUCT, BINDS_POWER };

static const struct {
    const char *name;
    iso_operation operation;
    int arguments;
} functions[] = {
    {"sin", OP_SIN, 1},         {"cos", OP_COS, 1},         {"tan", OP_TAN, 1},     {"asin", OP_ASIN, 1},
    {"acos", OP_ACOS, 1},       {"atan", OP_ATAN, 1},       {"sinh", OP_SINH, 1},   {"cosh", OP_COSH, 1},
    {"tanh", OP_TANH, 1},       {"asinh", OP_ASINH, 1},     {"acosh", OP_ACOSH, 1}, {"atanh", OP_ATANH, 1},
    {"exp", OP_EXP, 1},         {"log", OP_LOG, 1},         {"ln", OP_LOG, 1},      {"log2", OP_LOG2, 1},
    {"log10", OP_LOG10, 1},     {"sqrt", OP_SQRT, 1},       {"cbrt", OP_CBRT, 1},   {"abs", OP_ABS, 1},
    {"sign", OP_SIGN, 1},       {"floor", OP_FLOOR, 1},     {"ceil", OP_CEIL, 1},   {"round", OP_ROUND, 1},
    {"rint", OP_RINT, 1},       {"erf", OP_ERF, 1},         {"j0", OP_J0, 1},       {"j1", OP_J1, 1},
    {"atan2", OP_ATAN2, 2},     {"pow", OP_POWER, 2},       {"hypot", OP_HYPOT, 2}, {"mod", OP_MOD, 2},
    {"min", OP_MIN, ANY_COUNT}, {"max", OP_MAX, ANY_COUNT},
};

typedef struct {
    const char *sign;
    iso_operation operation;
    int binding;
} infix;

static const infix infixes[] = {{"||", OP_OR, BINDS_OR},
                                {"&&", OP_AND, BINDS_AND},
                                {"<=", OP_AT_MOST, BINDS_COMPARISON},
                                {">=", OP_AT_LEAST, BINDS_COMPARISON},
                                {"==", OP_EQUAL, BINDS_COMPARISON},
                                {"!=", OP_UNEQUAL, BINDS_COMPARISON},
                                {"<", OP_LESS, BINDS_COMPARISON},
                                {">", OP_GREATER, BINDS_COMPARISON},
                                {"+", OP_ADD, BINDS_SUM},
                                {"-", OP_SUBTRACT, BINDS_SUM},
                                {"*", OP_MULTIPLY, BINDS_PRODUCT},
                                {"/", OP_DIVIDE, BINDS_PRODUCT},
                                {"^", OP_POWER, BINDS_POWER}};

/* The first fault is kept, and the parser then stands at the end of the text. */
typedef struct {
    const char *text, *at, *variables;
    iso_status status;
    iso_error *err;
    unsigned used;
    int constant_count, instruction_count;
    double constants[ISO_MAX_EXPRESSION];
    iso_instruction code[ISO_MAX_EXPRESSION];
    bool conditional[ISO_MAX_EXPRESSION]; /* in a finished branch, so its result may be missing */
} parser;

static int stop(parser *p, iso_status status)
{
    p->status = status;
    p->at = p->text + strlen(p->text);
    return 0;
}

/* Yields slot 0. */
#define refuse(p, format, ...)                                                                                         \
    stop(p, (p)->status ? (p)->status : iso_refuse((p)->err, "", "\"%.200s\" " format, (p)->text, ##__VA_ARGS__))

static int column(const parser *p)
{
    return (int)(p->at - p->text) + (*p->at != '\0');
}

static int malformed(parser *p, const char *cause)
{
    return refuse(p, "is no expression: near column %d, %s", column(p), cause);
}

static char peek(parser *p)
{
    while (isspace((unsigned char)*p->at))
        p->at++;
    return *p->at;
}

static bool take(parser *p, char c)
{
    const bool found = peek(p) == c;
    p->at += found;
    return found;
}

static bool starts_name(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

/* Refuses what stands at the parser, for a well-known reason if there is one, and else for the one given. */
static int unexpected(parser *p, const char *cause)
{
    const char c = peek(p);
    if (c == '=' && p->at[1] != '=')
        return refuse(p, "assigns at column %d; give the value alone, or compare with ==", column(p));
    if (c == ',') return malformed(p, "a comma is out of place; the decimal mark is a point, as in 0.5");
    if (c == '?' || c == ':') return malformed(p, "a condition must read A ? B : C");
    if (c == '&' || c == '|' || !strncmp(p->at, "and ", 4) || !strncmp(p->at, "or ", 3))
        return malformed(p, "\"and\" is written && and \"or\" ||, between two values");
    if (c && !starts_name(c) && !strchr(DIGITS ".+-*/^()<>=", c))
        return refuse(p, "has a character at column %d that is no part of an expression", column(p));
    return malformed(p, cause);
}

/* After a whole value. */
static int missing_operator(parser *p, const char *at_the_end)
{
    if (peek(p) == ')') return malformed(p, "a parenthesis is out of place");
    return unexpected(p, peek(p) ? "an operator is missing; write a product with *" : at_the_end);
}

static int constant(parser *p, double value)
{
    int k = 0;
    while (k < p->constant_count && !(p->constants[k] == value && signbit(p->constants[k]) == signbit(value)))
        k++;
    if (k == ISO_MAX_EXPRESSION) return refuse(p, "is too intricate");
    if (k == p->constant_count) p->constants[p->constant_count++] = value;
    return ISO_VARIABLES + k;
}

static const double *constant_at(const parser *p, int slot)
{
    return slot >= ISO_VARIABLES && slot < FIRST_RESULT ? &p->constants[slot - ISO_VARIABLES] : NULL;
}

static int append(parser *p, iso_operation operation, int a, int b, int c)
{
    if (p->instruction_count == ISO_MAX_EXPRESSION) return refuse(p, "is too intricate");
    p->code[p->instruction_count] = (iso_instruction){operation, a, b, c, 0};
    p->conditional[p->instruction_count] = false;
    return FIRST_RESULT + p->instruction_count++;
}

static int emit(parser *p, iso_operation operation, int a, int b)
{
    const double *left = constant_at(p, a), *right = constant_at(p, b);
    if (left && right) return constant(p, iso_operate(operation, *left, *right));
    if ((operation == OP_MULTIPLY && a == b) || (operation == OP_POWER && right && *right == 2)) {
        operation = OP_SQUARE;
        b = a;
    }
    for (int k = 0; k < p->instruction_count; k++)
        if (p->code[k].operation == operation && p->code[k].a == a && p->code[k].b == b && !p->conditional[k])
            return FIRST_RESULT + k;
    return append(p, operation, a, b, a);
}

static int parse_number(parser *p)
{
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
    if (!plain) return stop(p, iso_no_memory(p->err, "an expression"));
    char *end;
    const double value = strtod_l(p->at, &end, plain);
    freelocale(plain);
    if (end == p->at || *end == '.' || strspn(p->at, DIGITS ".eE+-") < (size_t)(end - p->at))
        return malformed(p, "a number is misspelt");
    if (!isfinite(value)) return refuse(p, "is not a finite number near column %d", column(p));
    p->at = end;
    return constant(p, value);
}

static int parse_choice(parser *p);

static int parse_call(parser *p, iso_operation operation, int wanted)
{
    if (!take(p, '(')) return malformed(p, "a function needs its arguments in parentheses");
    int value = parse_choice(p), count = 1;
    bool decimal_comma = false;
    for (; take(p, ','); count++) {
        decimal_comma |= isdigit((unsigned char)p->at[-2]) && isdigit((unsigned char)*p->at);
        value = emit(p, operation, value, parse_choice(p));
    }
    if (peek(p) != ')') return missing_operator(p, "a parenthesis is not closed");
    if (wanted != ANY_COUNT && count > wanted)
        return malformed(p, decimal_comma ? "a function has too many arguments; the decimal mark is a point, as in 0.5"
                                          : "a function has too many arguments");
    if (count < wanted) return malformed(p, "a function has too few arguments");
    p->at++;
    return wanted == 1 ? emit(p, operation, value, value) : value;
}

static bool is_named(const char *name, size_t name_length, const char *word, size_t length)
{
    return name_length == length && strncasecmp(name, word, length) == 0;
}

/* The place of a word, in any case, in the list "one two three"; or -1. */
static int find_word(const char *list, const char *word, size_t length)
{
    for (int k = 0; *list; k++) {
        const size_t name_length = strcspn(list, " ");
        if (is_named(list, name_length, word, length)) return k;
        list += name_length + strspn(list + name_length, " ");
    }
    return -1;
}

static int refuse_name(parser *p, const char *word, size_t length, bool only_the_case)
{
    char name[LONGEST_QUOTED_NAME + 1] = "", lower[LONGEST_QUOTED_NAME + 1] = "";
    for (size_t i = 0; i < length && i < LONGEST_QUOTED_NAME; i++) {
        name[i] = word[i];
        lower[i] = (char)tolower((unsigned char)word[i]);
    }
    if (only_the_case) return refuse(p, "uses the unknown name \"%s\"; names are in lower case: write %s", name, lower);
    if (find_word("if heaviside step", word, length) >= 0)
        return refuse(p, "uses the unknown name \"%s\"; write a condition as A ? B : C, as in x > 0 ? 1 : 0", name);
    if (peek(p) == '(')
        return refuse(p,
                      "uses the unknown name \"%s\"; the functions include sin, cos, tan, asin, acos, atan, atan2, "
                      "sinh, cosh, tanh, exp, log, log10, sqrt, abs, sign, floor, mod, min and max",
                      name);
    return refuse(p, "uses the unknown name \"%s\"; the variables here are: %s", name, p->variables);
}

static int parse_name(parser *p)
{
    enum { FUNCTIONS = sizeof functions / sizeof *functions };
    const char *word = p->at;
    bool capitals = false;
    for (; starts_name(*p->at) || isdigit((unsigned char)*p->at); p->at++)
        capitals |= *p->at >= 'A' && *p->at <= 'Z';
    const size_t length = (size_t)(p->at - word);
    const int variable = find_word(p->variables, word, length), number = find_word("e pi _pi", word, length);
    int f = 0;
    while (f < FUNCTIONS && !is_named(functions[f].name, strlen(functions[f].name), word, length))
        f++;
    const bool is_variable = variable >= 0 && variable < ISO_VARIABLES;
    const bool known = is_variable || number >= 0 || f < FUNCTIONS;
    if (!known || capitals) return refuse_name(p, word, length, known && number != 0); /* E is rather a modulus */
    if (!is_variable)
        return number >= 0 ? constant(p, number ? M_PI : M_E)
                           : parse_call(p, functions[f].operation, functions[f].arguments);
    p->used |= 1U << variable;
    return variable;
}

static int parse_operations(parser *p, int weakest);

/* A sign binds less than a power: -x^2 is -(x^2). */
static int parse_operand(parser *p)
{
    const char c = peek(p);
    if (take(p, '-') || take(p, '+')) {
        const int value = parse_operations(p, BINDS_POWER);
        return c == '-' ? emit(p, OP_NEGATE, value, value) : value;
    }
    if (take(p, '(')) {
        const int value = parse_choice(p);
        return take(p, ')') ? value : missing_operator(p, "a parenthesis is not closed");
    }
    if (isdigit((unsigned char)c) || c == '.') return parse_number(p);
    return starts_name(c) ? parse_name(p) : unexpected(p, c ? "a value is missing" : "it ends too early");
}

static const infix *next_infix(parser *p)
{
    peek(p);
    for (size_t k = 0; k < sizeof infixes / sizeof *infixes; k++)
        if (strncmp(p->at, infixes[k].sign, strlen(infixes[k].sign)) == 0) return &infixes[k];
    return NULL;
}

/* a < b < c would compare the 0 or 1 of a < b with c. `middle` is where b starts, and the parser is at its end. */
static int refuse_chain(parser *p, const char *start, const char *middle)
{
    const char *second = p->at;
    p->at += strlen(next_infix(p)->sign);
    parse_operations(p, BINDS_SUM);
    int first_length = (int)(second - start);
    while (isspace((unsigned char)start[first_length - 1]))
        first_length--;
    int second_length = (int)(p->at - middle);
    while (isspace((unsigned char)middle[second_length - 1]))
        second_length--;
    return refuse(p, "chains two comparisons at column %d; join them with &&, as in %.*s && %.*s",
                  (int)(second - p->text) + 1, first_length, start, second_length, middle);
}

/* Operands joined by operators that bind at least this strongly. Only the power groups from the right. */
static int parse_operations(parser *p, int weakest)
{
    peek(p);
    const char *start = p->at, *compared = NULL;
    int value = parse_operand(p);
    for (const infix *next = next_infix(p); next && next->binding >= weakest; next = next_infix(p)) {
        if (strncmp(p->at, "**", 2) == 0) return refuse(p, "has ** at column %d; write a power with ^", column(p));
        if (compared && next->binding == BINDS_COMPARISON) return refuse_chain(p, start, compared);
        p->at += strlen(next->sign);
        peek(p);
        compared = next->binding == BINDS_COMPARISON ? p->at : NULL;
        value = emit(p, next->operation, value, parse_operations(p, next->binding + (next->binding != BINDS_POWER)));
    }
    return value;
}

/* Makes the instruction in `slot` pass over all that follow it so far. */
static void close_branch(parser *p, int slot)
{
    if (p->status != ISO_OK) return;
    const int skip = slot - FIRST_RESULT;
    p->code[skip].skipped = (uint16_t)(p->instruction_count - skip - 1);
    for (int k = skip; k < p->instruction_count; k++)
        p->conditional[k] = true;
}

static int parse_choice(parser *p)
{
    const int condition = parse_operations(p, BINDS_OR);
    if (!take(p, '?')) return condition;
    const int to_second = append(p, OP_SKIP_UNLESS, condition, condition, condition), first = parse_choice(p);
    if (!take(p, ':'))
        return peek(p) == ')' ? malformed(p, "a condition must read A ? B : C")
                              : missing_operator(p, "a condition must read A ? B : C");
    const int to_end = append(p, OP_SKIP, condition, condition, condition);
    close_branch(p, to_second);
    const int second = parse_choice(p);
    close_branch(p, to_end);
    return append(p, OP_SELECT, condition, first, second);
}

static uint16_t final_slot(const parser *p, int slot)
{
    return (uint16_t)(slot < FIRST_RESULT ? slot : slot - FIRST_RESULT + ISO_VARIABLES + p->constant_count);
}

/* One block holds the expression, its constants and its code. */
static iso_expression *package(const parser *p, int result)
{
    iso_expression *e = malloc(sizeof *e + p->constant_count * sizeof(double) + p->instruction_count * sizeof *e->code);
    if (!e) return NULL;
    double *constants = (double *)(e + 1);
    *e = (iso_expression){.constant_count = p->constant_count,
                          .instruction_count = p->instruction_count,
                          .result = final_slot(p, result),
                          .used = p->used,
                          .constants = constants,
                          .code = (iso_instruction *)(constants + p->constant_count)};
    memcpy(constants, p->constants, p->constant_count * sizeof *constants);
    for (int k = 0; k < p->instruction_count; k++) {
        const iso_instruction *i = &p->code[k];
        e->code[k] =
            (iso_instruction){i->operation, final_slot(p, i->a), final_slot(p, i->b), final_slot(p, i->c), i->skipped};
    }
    return e;
}

iso_status iso_expression_create(const char *text, const char *variables, iso_expression **out, iso_error *err)
{
    *out = NULL;
    const size_t length = strlen(text);
    if (length > ISO_MAX_EXPRESSION)
        return iso_refuse(err, "", "the expression has %zu bytes; the limit is %d", length, ISO_MAX_EXPRESSION);
    parser p = {.text = text, .at = text, .variables = variables, .err = err};
    if (!peek(&p)) return iso_refuse(err, "", "the expression is empty");
    const int result = parse_choice(&p);
    if (peek(&p)) missing_operator(&p, "");
    if (p.status != ISO_OK) return p.status;

    iso_expression *e = package(&p, result);
    if (!e) return iso_no_memory(err, "an expression");
    if (!e->used && !isfinite(iso_expression_value(e, (const double[ISO_VARIABLES]){0}))) {
        iso_expression_free(e);
        return iso_refuse(err, "", "\"%.200s\" is not a finite number", text);
    }
    *out = e;
    return ISO_OK;
}
