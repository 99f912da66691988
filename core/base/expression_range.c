/* Interval arithmetic on a compiled expression. Beside its range, each value carries how much it changes within a cell,
 * by the chain rule, and how much of it is too fine for a cell. That rough part arises where a comparison switches, and
 * where the argument of a function runs through the function's own scale within one cell. */
#include "core/base/expression_code.h"

#include <math.h>

/* Three Gauss points miss a share v^6 / 2016000 of exp or sin whose argument changes by v over the cell. At the peak of
 * a bell they miss more, and (v / 8)^6 covers both. */
static const double UNRESOLVED_STEP = 8;
static const double BESSEL_J1_PEAK = 0.582;
enum { EXACT_DEGREE = 5 }; /* of three Gauss points */

static const iso_range UNBOUNDED = {-INFINITY, INFINITY, INFINITY, INFINITY, false};

static double lesser(double a, double b)
{
    return a < b ? a : b;
}

static double greater(double a, double b)
{
    return a > b ? a : b;
}

/* 0 times infinity is 0 here, since an infinite bound stands for a finite value. */
static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static double largest(iso_range u)
{
    return greater(-u.low, u.high);
}

static double smallest(iso_range u)
{
    return greater(0, greater(u.low, -u.high));
}

static iso_range exactly(double value)
{
    return (iso_range){.low = value, .high = value};
}

/* Nothing of a value is rougher than its whole range. */
static iso_range settled(iso_range u)
{
    if (!(u.low <= u.high)) return UNBOUNDED;
    if (u.low == u.high) return exactly(u.low);
    u.rough = lesser(u.rough, u.high - u.low);
    return u;
}

static iso_range jumping(double low, double high)
{
    return settled((iso_range){low, high, high - low, high - low, true});
}

/* The share of a function that is missed if its argument changes by `step` times the function's scale in a cell. */
static double missed(double step)
{
    const double ratio = lesser(step / UNRESOLVED_STEP, 1), cube = ratio * ratio * ratio;
    return cube * cube;
}

/* g(u), where g has values between a and b, a slope of at most `slope`, and itself adds `rough`. */
static iso_range composed(iso_range u, double a, double b, double slope, double rough)
{
    if (isnan(a) || isnan(b)) return UNBOUNDED;
    return settled(
        (iso_range){lesser(a, b), greater(a, b), times(slope, u.step), times(slope, u.rough) + rough, u.jumps});
}

static iso_range negated(iso_range u)
{
    return (iso_range){-u.high, -u.low, u.step, u.rough, u.jumps};
}

static iso_range sum(iso_range a, iso_range b)
{
    return settled((iso_range){a.low + b.low, a.high + b.high, a.step + b.step, a.rough + b.rough, a.jumps || b.jumps});
}

iso_range iso_range_product(iso_range a, iso_range b)
{
    const double p = times(a.low, b.low), q = times(a.low, b.high), r = times(a.high, b.low), s = times(a.high, b.high);
    return settled((iso_range){lesser(lesser(p, q), lesser(r, s)), greater(greater(p, q), greater(r, s)),
                               times(largest(a), b.step) + times(largest(b), a.step),
                               times(largest(a), b.rough) + times(largest(b), a.rough), a.jumps || b.jumps});
}

static iso_range squared(iso_range u)
{
    return composed(u, smallest(u) * smallest(u), largest(u) * largest(u), 2 * largest(u), 0);
}

/* A function with a singular point, whose scale is the distance to it. Its size is `size`, or its range if that is 0.
 */
static iso_range singular(iso_range u, double a, double b, double slope, double distance, double size)
{
    const double share = u.step > 0 ? missed(u.step / distance) : 0;
    return composed(u, a, b, slope, times(size > 0 ? size : fabs(b - a), share));
}

static iso_range quotient(iso_range a, iso_range b)
{
    if (smallest(b) == 0) return a.low == 0 && a.high == 0 ? a : UNBOUNDED;
    const double near = smallest(b);
    iso_range result = iso_range_product(a, singular(b, 1 / b.low, 1 / b.high, 1 / (near * near), near, 1 / near));
    const double p = a.low / b.low, q = a.low / b.high, r = a.high / b.low, s = a.high / b.high;
    if (isnan(p + q + r + s)) return result;
    result.low = lesser(lesser(p, q), lesser(r, s)); /* rounded as the value itself is */
    result.high = greater(greater(p, q), greater(r, s));
    return settled(result);
}

/* The part of u that lies in a function's domain. */
static iso_range within(iso_range u, double low, double high)
{
    u.low = greater(u.low, low);
    u.high = lesser(u.high, high);
    return u;
}

static iso_range constant_power(iso_range u, double p)
{
    const bool whole = p == floor(p), even = fmod(p, 2) == 0;
    if (p == 0) return exactly(1);
    if (!whole) u = within(u, 0, INFINITY);
    const double near = smallest(u), far = largest(u);
    if (p < 0 && near == 0) return UNBOUNDED;
    const double a = iso_operate(OP_POWER, even ? near : u.low, p), b = iso_operate(OP_POWER, even ? far : u.high, p);
    const double slope = fabs(p) * pow(p < 1 ? near : far, p - 1), size = greater(fabs(a), fabs(b));
    if (whole && p > 0 && p <= EXACT_DEGREE) return composed(u, a, b, slope, 0);
    return singular(u, a, b, slope, p > 2 ? far / p : near / greater(1, fabs(p)), size);
}

/* Whether the interval holds `point` plus a multiple of `period`. */
static bool passes(iso_range u, double point, double period)
{
    return !(u.high - u.low < period) || point + period * ceil((u.low - point) / period) <= u.high;
}

/* sin or cos, which has a crest at `crest`. */
static iso_range wave(iso_operation operation, iso_range u, double crest)
{
    const bool top = passes(u, crest, 2 * M_PI), bottom = passes(u, crest + M_PI, 2 * M_PI);
    const double a = top && bottom ? 0 : iso_operate(operation, u.low, 0);
    const double b = top && bottom ? 0 : iso_operate(operation, u.high, 0);
    return composed(u, bottom ? -1 : lesser(a, b), top ? 1 : greater(a, b), 1, missed(u.step));
}

static iso_range bessel(iso_operation operation, iso_range u)
{
    const double radius = (u.high - u.low) / 2, peak = operation == OP_J0 ? 1 : BESSEL_J1_PEAK;
    const double middle = radius < 2 ? iso_operate(operation, u.low + radius, 0) : 0;
    return composed(u, greater(middle - radius, -peak), lesser(middle + radius, peak), 1, missed(u.step));
}

static iso_range monotone(iso_operation operation, iso_range u)
{
    if (operation == OP_ASIN || operation == OP_ACOS || operation == OP_ATANH) u = within(u, -1, 1);
    if (operation == OP_ACOSH) u = within(u, 1, INFINITY);
    if (operation == OP_LOG || operation == OP_LOG2 || operation == OP_LOG10 || operation == OP_SQRT)
        u = within(u, 0, INFINITY);
    const double near = smallest(u), far = largest(u);
    const double a = iso_operate(operation, operation == OP_COSH ? near : u.low, 0);
    const double b = iso_operate(operation, operation == OP_COSH ? far : u.high, 0);
    const double size = greater(fabs(a), fabs(b));
    switch (operation) {
    case OP_EXP: return composed(u, a, b, size, times(size, missed(u.step)));
    case OP_SINH:
    case OP_COSH: return composed(u, a, b, size + 1, times(size, missed(u.step)));
    case OP_TANH:
    case OP_ERF: return singular(u, a, b, 4 * exp(-2 * near), 0.5, 0);
    case OP_ATAN: return singular(u, a, b, 1 / (1 + near * near), greater(near, 0.5), 0);
    case OP_ASINH: return singular(u, a, b, 1 / greater(near, 1), greater(near, 0.5), 0);
    case OP_TAN:
        return passes(u, M_PI_2, M_PI) ? UNBOUNDED : singular(u, a, b, 1 + size * size, M_PI_2 - atan(size), 0);
    case OP_SQRT: return singular(u, a, b, 0.5 / a, near, size);
    case OP_CBRT: return singular(u, a, b, 1 / (3 * cbrt(near * near)), near, size);
    case OP_ASIN:
    case OP_ACOS: return singular(u, a, b, 1 / sqrt(1 - far * far), 1 - far, 0);
    case OP_ATANH: return singular(u, a, b, 1 / (1 - far * far), 1 - far, 0);
    case OP_ACOSH: return singular(u, a, b, 1 / sqrt(near * near - 1), near - 1, 0);
    default: return singular(u, a, b, M_LOG2E / near, near, 0); /* a logarithm */
    }
}

static iso_range power(iso_range a, iso_range b)
{
    if (b.low == b.high) return constant_power(a, b.low);
    return a.low < 0 ? UNBOUNDED : monotone(OP_EXP, iso_range_product(b, monotone(OP_LOG, a)));
}

/* Where a and b cross, their maximum has a kink, and departs from the one that mostly leads by at most the overlap. */
static iso_range maximum(iso_range a, iso_range b)
{
    if (a.low >= b.high) return a;
    if (b.low >= a.high) return b;
    const double overlap = lesser(a.high - b.low, b.high - a.low);
    return settled((iso_range){greater(a.low, b.low), greater(a.high, b.high), greater(a.step, b.step),
                               greater(a.rough, b.rough) + lesser(overlap, a.step + b.step), a.jumps || b.jumps});
}

iso_range iso_range_reciprocal(iso_range u, double least)
{
    return quotient(exactly(1), maximum(u, exactly(least)));
}

static iso_range absolute(iso_range u)
{
    iso_range result = maximum(u, negated(u));
    result.low = smallest(u);
    return result;
}

/* 1 if a condition surely holds, 0 if it surely fails, and otherwise both. */
static iso_range verdict(bool holds, bool fails)
{
    return holds || fails ? exactly(holds) : jumping(0, 1);
}

static bool surely_true(iso_range u)
{
    return smallest(u) > 0;
}

static bool surely_false(iso_range u)
{
    return largest(u) == 0;
}

static iso_range angle(iso_range y, iso_range x)
{
    if (x.low <= 0 && y.low <= 0 && y.high >= 0) return jumping(-M_PI, M_PI);
    const double p = atan2(y.low, x.low), q = atan2(y.low, x.high), r = atan2(y.high, x.low), s = atan2(y.high, x.high);
    const double distance = hypot(smallest(x), smallest(y));
    return singular(sum(x, y), lesser(lesser(p, q), lesser(r, s)), greater(greater(p, q), greater(r, s)), 1 / distance,
                    distance, 0);
}

static iso_range staircase(iso_operation operation, iso_range u)
{
    return jumping(iso_operate(operation, u.low, 0), iso_operate(operation, u.high, 0));
}

static iso_range modulo(iso_range a, iso_range b)
{
    const iso_range turns = staircase(OP_FLOOR, quotient(a, b));
    if (turns.low == turns.high) return sum(a, negated(iso_range_product(b, turns)));
    return jumping(lesser(b.low, 0), greater(b.high, 0));
}

static iso_range operate(iso_operation operation, iso_range a, iso_range b, iso_range c)
{
    const bool same = a.low == b.high && a.high == b.low, apart = a.high < b.low || b.high < a.low;
    switch (operation) {
    case OP_ADD: return sum(a, b);
    case OP_SUBTRACT: return sum(a, negated(b));
    case OP_MULTIPLY: return iso_range_product(a, b);
    case OP_DIVIDE: return quotient(a, b);
    case OP_NEGATE: return negated(a);
    case OP_SQUARE: return squared(a);
    case OP_POWER: return power(a, b);
    case OP_LESS: return verdict(a.high < b.low, a.low >= b.high);
    case OP_AT_MOST: return verdict(a.high <= b.low, a.low > b.high);
    case OP_GREATER: return verdict(a.low > b.high, a.high <= b.low);
    case OP_AT_LEAST: return verdict(a.low >= b.high, a.high < b.low);
    case OP_EQUAL: return verdict(same, apart);
    case OP_UNEQUAL: return verdict(apart, same);
    case OP_AND: return verdict(surely_true(a) && surely_true(b), surely_false(a) || surely_false(b));
    case OP_OR: return verdict(surely_true(a) || surely_true(b), surely_false(a) && surely_false(b));
    case OP_SIN: return wave(operation, a, M_PI_2);
    case OP_COS: return wave(operation, a, 0);
    case OP_J0:
    case OP_J1: return bessel(operation, a);
    case OP_ABS: return absolute(a);
    case OP_SIGN:
    case OP_FLOOR:
    case OP_CEIL:
    case OP_ROUND:
    case OP_RINT: return staircase(operation, a);
    case OP_ATAN2: return angle(a, b);
    case OP_HYPOT: return monotone(OP_SQRT, sum(squared(a), squared(b)));
    case OP_MOD: return modulo(a, b);
    case OP_MIN: return negated(maximum(negated(a), negated(b)));
    case OP_MAX: return maximum(a, b);
    case OP_SKIP_UNLESS:
    case OP_SKIP: return a;
    case OP_SELECT:
        return surely_true(a) ? b : surely_false(a) ? c : jumping(lesser(b.low, c.low), greater(b.high, c.high));
    default: return monotone(operation, a);
    }
}

iso_range iso_expression_range(const iso_expression *e, const iso_range *variables)
{
    iso_range slots[ISO_MAX_SLOTS];
    for (int v = 0; v < ISO_VARIABLES; v++)
        slots[v] = e->used >> v & 1 ? variables[v] : exactly(0);
    for (int k = 0; k < e->constant_count; k++)
        slots[ISO_VARIABLES + k] = settled(exactly(e->constants[k]));
    iso_range *results = slots + ISO_VARIABLES + e->constant_count;
    for (int k = 0; k < e->instruction_count; k++) { /* both branches of a choice are taken */
        const iso_instruction *i = &e->code[k];
        results[k] = operate(i->operation, slots[i->a], slots[i->b], slots[i->c]);
    }
    return slots[e->result];
}
