/* Preconditioned conjugate gradients, for a symmetric positive definite A. */
#ifndef ISO_CONJUGATE_H
#define ISO_CONJUGATE_H

#include "core/algebra/kernels/machine.h"

enum { ISO_CONJUGATE_VECTORS = 3 };

typedef struct {
    const iso_machine *machine;
    size_t n;
    const void *context;
    void (*apply)(const void *context, const double *x, double *y);
    /* z is about A^-1 r. It may also take from r what A cannot give. False means that it failed. */
    bool (*precondition)(const void *context, double *r, double *z);
    double tolerance; /* of the error in the energy norm, relative to the solution */
    int most_turns;
    double *work; /* ISO_CONJUGATE_VECTORS vectors, iso_pitch(n) apart; the first is left with the residual */
} iso_conjugate_problem;

/* Solves A x = b from x = 0, and returns whether it met the tolerance. */
bool iso_conjugate_gradients(const iso_conjugate_problem *problem, const double *b, double *x);

#endif
