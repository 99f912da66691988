/* Evaluates a compiled expression. */
#include "core/base/expression_code.h"

#include <math.h>
#include <stdlib.h>

/* Third and fourth powers are common. With the rounding error of x^2 carried along they are rounded once, as by pow, at
 * a fraction of its cost. */
static double power(double x, double exponent)
{
    const double square = x * x;
    if (exponent == 2) return square;
    if ((exponent != 3 && exponent != 4) || !isnormal(square * square)) return pow(x, exponent);
    const double error = fma(x, x, -square);
    return exponent == 3 ? fma(square, x, error * x) : fma(square, square, 2 * square * error);
}

static inline __attribute__((always_inline)) double operate(iso_operation operation, double a, double b)
{
    switch (operation) {
    case OP_ADD: return a + b;
    case OP_SUBTRACT: return a - b;
    case OP_MULTIPLY: return a * b;
    case OP_DIVIDE: return a / b;
    case OP_NEGATE: return -a;
    case OP_SQUARE: return a * a;
    case OP_POWER: return power(a, b);
    case OP_LESS: return a < b;
    case OP_AT_MOST: return a <= b;
    case OP_GREATER: return a > b;
    case OP_AT_LEAST: return a >= b;
    case OP_EQUAL: return a == b;
    case OP_UNEQUAL: return a != b;
    case OP_AND: return a != 0 && b != 0;
    case OP_OR: return a != 0 || b != 0;
    case OP_SIN: return sin(a);
    case OP_COS: return cos(a);
    case OP_TAN: return tan(a);
    case OP_ASIN: return asin(a);
    case OP_ACOS: return acos(a);
    case OP_ATAN: return atan(a);
    case OP_SINH: return sinh(a);
    case OP_COSH: return cosh(a);
    case OP_TANH: return tanh(a);
    case OP_ASINH: return asinh(a);
    case OP_ACOSH: return acosh(a);
    case OP_ATANH: return atanh(a);
    case OP_EXP: return exp(a);
    case OP_LOG: return log(a);
    case OP_LOG2: return log2(a);
    case OP_LOG10: return log10(a);
    case OP_SQRT: return sqrt(a);
    case OP_CBRT: return cbrt(a);
    case OP_ERF: return erf(a);
    case OP_J0: return j0(a);
    case OP_J1: return j1(a);
    case OP_ABS: return fabs(a);
    case OP_SIGN: return isnan(a) ? a : (a > 0) - (a < 0);
    case OP_FLOOR: return floor(a);
    case OP_CEIL: return ceil(a);
    case OP_ROUND: return round(a);
    case OP_RINT: return rint(a);
    case OP_ATAN2: return atan2(a, b);
    case OP_HYPOT: return hypot(a, b);
    case OP_MOD: return a - b * floor(a / b);
    case OP_MIN: return b < a || isnan(b) ? b : a; /* unlike fmin and fmax, these pass a NaN on */
    case OP_MAX: return b > a || isnan(b) ? b : a;
    default: return NAN;
    }
}

double iso_operate(iso_operation operation, double a, double b)
{
    return operate(operation, a, b);
}

static double run(const iso_expression *e, const double *values)
{
    double slots[ISO_MAX_SLOTS];
    for (int v = 0; v < ISO_VARIABLES; v++)
        slots[v] = e->used >> v & 1 ? values[v] : 0;
    for (int k = 0; k < e->constant_count; k++)
        slots[ISO_VARIABLES + k] = e->constants[k];
    double *results = slots + ISO_VARIABLES + e->constant_count;
    /* NOLINTBEGIN(clang-analyzer-core.*): the compiler gives an instruction only slots that are filled before it. */
    for (int k = 0; k < e->instruction_count; k++) {
        const iso_instruction *i = &e->code[k];
        if (i->operation < OP_SKIP_UNLESS)
            results[k] = operate(i->operation, slots[i->a], slots[i->b]);
        else if (i->operation == OP_SELECT)
            results[k] = slots[slots[i->a] != 0 ? i->b : i->c];
        else if (i->operation == OP_SKIP || slots[i->a] == 0)
            k += i->skipped;
    }
    return slots[e->result];
    /* NOLINTEND(clang-analyzer-core.*) */
}

double iso_expression_value(const iso_expression *e, const double *values)
{
    const bool plain_number = !e->used && !e->instruction_count;
    return plain_number ? e->constants[e->result - ISO_VARIABLES] : run(e, values);
}

bool iso_expression_uses(const iso_expression *e, int variable)
{
    return e->used >> variable & 1;
}

bool iso_expression_is_constant(const iso_expression *e)
{
    return !e->used;
}

void iso_expression_free(iso_expression *e)
{
    free(e);
}

iso_status iso_expression_check(const char *text, const char *variables, iso_error *err)
{
    iso_expression *e;
    const iso_status status = iso_expression_create(text, variables, &e, err);
    iso_expression_free(e);
    return status;
}
