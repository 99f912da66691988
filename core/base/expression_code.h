/* The compiled form of an expression. Its values live in slots: the variables, then the constants, then the result of
 * each instruction. */
#ifndef ISO_EXPRESSION_CODE_H
#define ISO_EXPRESSION_CODE_H

#include "core/base/expression.h"

#include <stdint.h>

/* A character of the text gives at most one constant and one instruction. */
enum { ISO_VARIABLES = 4, ISO_MAX_SLOTS = ISO_VARIABLES + 2 * ISO_MAX_EXPRESSION };

/* clang-format off */
typedef enum {
    OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_NEGATE, OP_SQUARE, OP_POWER,
    OP_LESS, OP_AT_MOST, OP_GREATER, OP_AT_LEAST, OP_EQUAL, OP_UNEQUAL, OP_AND, OP_OR,
    OP_SIN, OP_COS, OP_TAN, OP_ASIN, OP_ACOS, OP_ATAN, OP_SINH, OP_COSH, OP_TANH, OP_ASINH, OP_ACOSH, OP_ATANH,
    OP_EXP, OP_LOG, OP_LOG2, OP_LOG10, OP_SQRT, OP_CBRT, OP_ERF, OP_J0, OP_J1,
    OP_ABS, OP_SIGN, OP_FLOOR, OP_CEIL, OP_ROUND, OP_RINT, OP_ATAN2, OP_HYPOT, OP_MOD, OP_MIN, OP_MAX,
    OP_SKIP_UNLESS, /* passes over `skipped` instructions if a is 0 */
    OP_SKIP,        /* always does */
    OP_SELECT       /* a ? b : c */
} iso_operation;
/* clang-format on */

typedef struct {
    uint16_t operation, a, b, c, skipped; /* an operand that is not needed repeats a */
} iso_instruction;

struct iso_expression {
    int constant_count, instruction_count;
    int result;    /* the slot */
    unsigned used; /* a bit for each variable */
    double *constants;
    iso_instruction *code;
};

/* An operation of one or two operands. */
double iso_operate(iso_operation operation, double a, double b);

#endif
