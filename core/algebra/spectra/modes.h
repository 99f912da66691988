/* A set of eigenpairs, and the low-rank products made of them. */
#ifndef ISO_MODES_H
#define ISO_MODES_H

#include "core/algebra/kernels/machine.h"

/* Start from (iso_modes){machine, n}. */
typedef struct {
    const iso_machine *machine;
    size_t n, pitch; /* vector k starts at k * pitch */
    int count, capacity;
    double *values;
    double *u, *v;  /* U'PU = I, and V = PU */
    double *shares; /* work space of the products */
} iso_modes;

iso_status iso_modes_reserve(iso_modes *m, int capacity, iso_error *err);
void iso_modes_release(iso_modes *m);
/* Fills the empty `to` with the first `count` pairs. */
iso_status iso_modes_copy(const iso_modes *from, int count, iso_modes *to, iso_error *err);
/* Moves the pair at `from` up to `to`, and those between down by one. */
void iso_modes_promote(iso_modes *m, int from, int to);

/* y += left diag(weights) right' x, where left and right are u or v, and NULL weights are -1. x may be y. */
void iso_modes_update(const iso_modes *m, const double *left, const double *weights, const double *right,
                      const double *x, double *y);
/* Model nanoseconds for one of those. */
double iso_modes_cost(size_t n, double rank);

/* x = Q x and f = Q' f, where Q = I - UV' removes the modes from a vector. */
static inline void iso_modes_remove(const iso_modes *m, double *x)
{
    iso_modes_update(m, m->u, NULL, m->v, x, x);
}

static inline void iso_modes_remove_dual(const iso_modes *m, double *f)
{
    iso_modes_update(m, m->v, NULL, m->u, f, f);
}

/* The bytes of so many pairs, and of the Lanczos basis that finds them, which is as large again. */
static inline double iso_modes_memory(double n, double count)
{
    return 32 * n * (count + 10);
}

#endif
