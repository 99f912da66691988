/* Writes Matrix Market text that reads back to the same bits. Files reach millions of entries, so the digits are
 * made here rather than by printf, which also keeps the locale out. */
#include "core/base/error.h"
#include "core/base/matrix.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { DIGITS = 17, MAX_POWER = 60, LINE_SIZE = 80, BUFFER_SIZE = 1 << 15 };

/* At least `width` digits. */
static char *put_digits(char *out, uint64_t value, int width)
{
    char digits[20];
    int count = 0;
    for (; value || count < width; value /= 10)
        digits[count++] = (char)('0' + value % 10);
    while (count)
        *out++ = digits[--count];
    return out;
}

static char *put_by_printf(char *out, double value)
{
    char text[LINE_SIZE];
    snprintf(text, sizeof text, "%.*e", DIGITS - 1, value);
    if (!isfinite(value)) return stpcpy(out, text);
    *out++ = text[0];
    *out++ = '.';
    return stpcpy(out, strchr(text, 'e') - (DIGITS - 1));
}

/* Seventeen digits miss a double by at most 5e-17 of its size, and the midpoint to its neighbour is at least 5.5e-17
 * away. That leaves room for scaling by a power of ten in a 64-bit significand. powers[k] is 10^(k - MAX_POWER). */
static char *put_value(char *out, double value, const long double *powers)
{
    if (value < 0) *out++ = '-';
    value = fabs(value);
    if (value == 0) return put_digits(out, 0, 1);
    if (LDBL_MANT_DIG < 64 || !(value > 1e-40 && value < 1e40)) return put_by_printf(out, value);
    const long double *scale = powers + MAX_POWER + DIGITS - 1;
    int exponent = (int)floor(ilogb(value) * (M_LN2 / M_LN10)); /* the true one, or one less */
    if (value * scale[-exponent] + 0.5L >= 1e17L) exponent++;
    char *end = put_digits(out + 1, (uint64_t)(value * scale[-exponent] + 0.5L), DIGITS);
    out[0] = out[1];
    out[1] = '.';
    while (end[-1] == '0' && end[-2] != '.')
        end--;
    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    return put_digits(end, (uint64_t)(exponent < 0 ? -exponent : exponent), 2);
}

static bool write_entries(const iso_matrix *a, FILE *file)
{
    long double powers[2 * MAX_POWER + 1];
    for (int k = 0; k <= 2 * MAX_POWER; k++)
        powers[k] = powl(10, k - MAX_POWER);
    char buffer[BUFFER_SIZE + LINE_SIZE];
    size_t used = 0;
    for (size_t j = 0; j < a->n; j++) {
        for (long e = a->start[j]; e < a->start[j + 1]; e++) {
            char *out = put_digits(buffer + used, (uint64_t)a->row[e] + 1, 1);
            *out++ = ' ';
            out = put_digits(out, j + 1, 1);
            *out++ = ' ';
            out = put_value(out, a->value[e], powers);
            *out++ = '\n';
            used = (size_t)(out - buffer);
            if (used < BUFFER_SIZE) continue;
            if (fwrite(buffer, 1, used, file) != used) return false;
            used = 0;
        }
    }
    return fwrite(buffer, 1, used, file) == used;
}

iso_status iso_matrix_write(const iso_matrix *a, const char *path, iso_error *err)
{
    FILE *file = fopen(path, "we");
    bool ok = file &&
              fprintf(file, "%%%%MatrixMarket matrix coordinate real symmetric\n%zu %zu %ld\n", a->n, a->n,
                      a->start[a->n]) > 0 &&
              write_entries(a, file);
    if (file && fclose(file) != 0) ok = false;
    return ok ? ISO_OK : iso_fail(err, ISO_EIO, "", "cannot write %s: %s", path, strerror(errno));
}
