#include "core/geometry/splines/basis.h"

#include <math.h>

int iso_basis_span(const iso_basis *basis, double u)
{
    int low = basis->degree, high = basis->count;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        if (u < basis->knots[middle])
            high = middle;
        else
            low = middle;
    }
    return low;
}

/* Cox-de Boor: a function of degree k - 1, divided by the length of its support, feeds two of degree k. The same
 * quotients, at the last level, give the derivatives. */
void iso_basis_evaluate(const iso_basis *basis, int span, double u, double *values, double *derivatives)
{
    const double *t = basis->knots + span;
    values[0] = 1;
    if (derivatives) derivatives[0] = 0;
    for (int k = 1; k <= basis->degree; k++) {
        double carried = 0, previous = 0;
        for (int j = 0; j < k; j++) {
            const double left = t[j + 1 - k], right = t[j + 1], share = values[j] / (right - left);
            values[j] = carried + (right - u) * share;
            carried = (u - left) * share;
            if (derivatives) derivatives[j] = k * (previous - share);
            previous = share;
        }
        values[k] = carried;
        if (derivatives) derivatives[k] = k * previous;
    }
}

int iso_basis_breaks(const iso_basis *basis, double *breaks)
{
    int spans = 0;
    if (breaks) breaks[0] = basis->knots[basis->degree];
    for (int s = basis->degree; s < basis->count; s++) {
        if (basis->knots[s + 1] == basis->knots[s]) continue;
        spans++;
        if (breaks) breaks[spans] = basis->knots[s + 1];
    }
    return spans;
}

/* Newton's method on the Legendre polynomial, from the asymptotic position of each root. */
void iso_gauss(int n, double *points, double *weights)
{
    for (int i = 0; i < (n + 1) / 2; i++) {
        double x = cos(M_PI * (i + 0.75) / (n + 0.5)), slope = 1;
        for (int iteration = 0; iteration < 6; iteration++) {
            double value = x, lower = 1;
            for (int k = 2; k <= n; k++) {
                const double next = ((2 * k - 1) * x * value - (k - 1) * lower) / k;
                lower = value;
                value = next;
            }
            slope = n * (x * value - lower) / (x * x - 1);
            x -= value / slope;
        }
        points[i] = (1 - x) / 2;
        points[n - 1 - i] = (1 + x) / 2;
        weights[i] = weights[n - 1 - i] = 1 / ((1 - x * x) * slope * slope);
    }
}
