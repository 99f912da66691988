#include "core/algebra/sparse/supernodes.h"

#include "core/base/numbers.h"

enum { PANEL = 8 }; /* columns that stay in the first cache while each side uses them */

/* A dense block of columns. Its first rows are those columns themselves. */
typedef struct {
    int columns, rows;
    const long *row;
    const double *values;
} supernode;

static supernode supernode_of(const cholmod_factor *factor, size_t k)
{
    const long *column = (const long *)factor->super + k, *row = (const long *)factor->pi + k;
    return (supernode){(int)(column[1] - column[0]), (int)(row[1] - row[0]), (const long *)factor->s + row[0],
                       (const double *)factor->x + ((const long *)factor->px)[k]};
}

/* These two take the columns from `first` to `end`, and one side's numbers on the supernode's rows. */
static void go_down(const iso_kernels *kernels, const supernode *s, int first, int end, double *w)
{
    const double *panel = s->values + (size_t)first * s->rows, *column = panel;
    double factors[PANEL];
    for (int j = first; j < end; j++, column += s->rows) {
        const double solved = w[j] /= column[j];
        factors[j - first] = -solved;
        for (int i = j + 1; i < end; i++)
            w[i] -= column[i] * solved;
    }
    kernels->combine((iso_rows){panel + end, s->rows, end - first}, factors, (size_t)(s->rows - end), w + end, true);
}

static void go_up(const iso_kernels *kernels, const supernode *s, int first, int end, double *w)
{
    const double *panel = s->values + (size_t)first * s->rows;
    double known[PANEL];
    kernels->dots((iso_rows){panel + end, s->rows, end - first}, w + end, (size_t)(s->rows - end), known);
    for (int j = end - 1; j >= first; j--) {
        const double *column = s->values + (size_t)j * s->rows;
        double rest = w[j] - known[j - first];
        for (int i = end - 1; i > j; i--)
            rest -= column[i] * w[i];
        w[j] = rest / column[j];
    }
}

static void substitute(const iso_kernels *kernels, supernode s, bool down, int width, double *y, double *work)
{
    for (int c = 0; c < width; c++)
        for (int i = 0; i < s.rows; i++)
            work[c * s.rows + i] = y[width * s.row[i] + c];
    for (int k = 0, panels = (s.columns + PANEL - 1) / PANEL; k < panels; k++) {
        const int first = PANEL * (down ? k : panels - 1 - k), end = iso_min(first + PANEL, s.columns);
        for (int c = 0; c < width; c++)
            (down ? go_down : go_up)(kernels, &s, first, end, work + c * s.rows);
    }
    for (int c = 0; c < width; c++)
        for (int i = 0; i < (down ? s.rows : s.columns); i++)
            y[width * s.row[i] + c] = work[c * s.rows + i];
}

void iso_supernodal_solve(const iso_kernels *kernels, const cholmod_factor *factor, int width, const double *b,
                          double *x, double *work)
{
    const long *order = factor->Perm;
    double *y = work + width * factor->n;
    for (size_t i = 0; i < factor->n; i++)
        for (int c = 0; c < width; c++)
            y[width * i + c] = b[width * order[i] + c];
    for (size_t k = 0; k < factor->nsuper; k++)
        substitute(kernels, supernode_of(factor, k), true, width, y, work);
    for (size_t k = factor->nsuper; k-- > 0;)
        substitute(kernels, supernode_of(factor, k), false, width, y, work);
    for (size_t i = 0; i < factor->n; i++)
        for (int c = 0; c < width; c++)
            x[width * order[i] + c] = y[width * i + c];
}
