/* A history holds millions of numbers, and printf with a check by strtod takes a microsecond for each. Here x is scaled
 * to a 17-digit integer in long double. That errs by under 2e-19 of x, and rounding by at most 5e-17, while any text
 * within 5.5e-17 of x reads back as x. */
#include "api/json/number.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#if LDBL_MANT_DIG >= 64 && LDBL_MAX_10_EXP > 400

static const long double small_powers[] = {1e0L, 1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,
                                           1e9L, 1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L};

/* 10^k for -304 <= k < 352. */
static long double power_of_ten(int k)
{
    static const long double large[] = {1e-304L, 1e-288L, 1e-272L, 1e-256L, 1e-240L, 1e-224L, 1e-208L, 1e-192L, 1e-176L,
                                        1e-160L, 1e-144L, 1e-128L, 1e-112L, 1e-96L,  1e-80L,  1e-64L,  1e-48L,  1e-32L,
                                        1e-16L,  1e0L,    1e16L,   1e32L,   1e48L,   1e64L,   1e80L,   1e96L,   1e112L,
                                        1e128L,  1e144L,  1e160L,  1e176L,  1e192L,  1e208L,  1e224L,  1e240L,  1e256L,
                                        1e272L,  1e288L,  1e304L,  1e320L,  1e336L};
    return large[(k + 304) / 16] * small_powers[(k + 304) % 16];
}

/* Returns m such that m * 10^*exponent stands for x > 0. */
static uint64_t to_decimal(double x, int digits, int *exponent)
{
    int shift = digits - 1 - (int)floor(ilogb(x) * (M_LN2 / M_LN10));
    if (x * power_of_ten(shift) >= small_powers[digits]) shift--;
    const long double scale = power_of_ten(shift), scaled = x * scale;
    const uint64_t nearest = (uint64_t)llrintl(scaled);
    *exponent = -shift;
    if (digits < API_EXACT) return nearest;

    const long double slack = 0.495L * (x - nextafter(x, 0)) * scale;
    for (uint64_t unit = 100; unit > 1; unit /= 10) {
        const uint64_t shorter = (nearest + unit / 2) / unit * unit;
        if (fabsl((long double)shorter - scaled) < slack) return shorter;
    }
    return nearest;
}

/* Returns the number of digits of m, which end at `end`. */
static int spell(uint64_t m, char *end)
{
    int count = 0;
    do {
        *(end - ++count) = (char)('0' + m % 10);
        m /= 10;
    } while (m);
    return count;
}

/* Copies digits, with a point after the first `whole` of them if more follow. */
static char *put_digits(char *out, const char *digit, int count, int whole)
{
    for (int i = 0; i < count || i < whole; i++) {
        if (i == whole) *out++ = '.';
        *out++ = i < count ? digit[i] : '0';
    }
    return out;
}

static size_t format_finite(double x, int digits, char *out)
{
    char buffer[24], *const end = buffer + sizeof buffer, *next = out;
    int exponent = 0;
    uint64_t m = x == 0 ? 0 : to_decimal(fabs(x), digits, &exponent);
    for (; m && m % 10 == 0; m /= 10)
        exponent++;
    int count = spell(m, end);
    const int leading = exponent + count - 1; /* the power of ten of the first digit */

    if (x < 0) *next++ = '-';
    if (leading < -4 || leading > 15) {
        next = put_digits(next, end - count, count, 1);
        *next++ = 'e';
        if (leading < 0) *next++ = '-';
        count = spell((uint64_t)(leading < 0 ? -leading : leading), end);
        next = put_digits(next, end - count, count, count);
    } else {
        for (int zeros = leading; zeros < 0; zeros++)
            *(end - ++count) = '0';
        next = put_digits(next, end - count, count, leading < 0 ? 1 : leading + 1);
    }
    *next = '\0';
    return (size_t)(next - out);
}

#else

static size_t format_finite(double x, int digits, char *out)
{
    return (size_t)snprintf(out, API_NUMBER_SIZE, "%.*g", digits, x);
}

#endif

size_t api_format_number(double x, int digits, char out[API_NUMBER_SIZE])
{
    return isfinite(x) ? format_finite(x, digits, out) : (size_t)snprintf(out, API_NUMBER_SIZE, "null");
}

void api_text_number(api_text *text, double x, int digits)
{
    char number[API_NUMBER_SIZE];
    api_text_append(text, number, api_format_number(x, digits, number));
}
