#include "core/base/numbers.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

double *iso_doubles(size_t count)
{
    if (count > SIZE_MAX / (2 * sizeof(double))) return NULL;
    const size_t wanted = (count + 1) * sizeof(double), alignment = wanted >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE;
    const size_t bytes = iso_round_up(wanted, CACHE_LINE);
    void *memory = NULL;
    if (posix_memalign(&memory, alignment, bytes)) return NULL;
    if (alignment == HUGE_PAGE) madvise(memory, bytes / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE); /* only a hint */
    return memset(memory, 0, bytes);
}

uint64_t iso_fingerprint(const double *x, size_t n, size_t stride)
{
    uint64_t sum = 0, bits;
    for (size_t k = 0; k < n; k += stride) {
        memcpy(&bits, x + k, sizeof bits);
        sum = 3 * sum + bits;
    }
    return sum;
}

double iso_dot(size_t n, const double *x, const double *y)
{
    return cblas_ddot((int)n, x, 1, y, 1);
}

void iso_add(size_t n, double factor, const double *x, double *y)
{
    cblas_daxpy((int)n, factor, x, 1, y, 1);
}

void iso_scale(size_t n, double factor, double *x)
{
    cblas_dscal((int)n, factor, x, 1);
}

static int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void iso_sort(size_t n, double *x)
{
    if (n > 1) qsort(x, n, sizeof *x, ascending);
}

double iso_now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}
