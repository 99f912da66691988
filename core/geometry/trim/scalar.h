/* Signs, slopes and roots of a function that is known only through its values. Zero counts as positive. */
#ifndef ISO_SCALAR_H
#define ISO_SCALAR_H

#include "core/geometry/trim/box.h"

typedef struct {
    double (*at)(void *context, const double *u);
    void *context;
    double spacing[3]; /* samples lie at most this far apart */
    double snap[3];    /* a shorter distance is round-off */
} iso_scalar;

typedef struct {
    bool mixed;        /* the samples differ in sign */
    bool negative;     /* their sign, unless mixed */
    bool clear;        /* they are further from zero than the function varies between them */
    double nearest[3]; /* the sample nearest to zero, or if mixed one whose sign is not the first sample's */
} iso_survey;

/* Samples a box on a lattice. */
iso_survey iso_scalar_survey(const iso_scalar *f, const iso_bounds *box);
/* The same, but where the sign is unclear it closes in on the value nearest to zero, to see if the sign changes. */
iso_survey iso_scalar_search(const iso_scalar *f, const iso_bounds *box);

typedef struct {
    bool monotone[3], constant[3];
    double merit[3]; /* grows with the direction's least share of the gradient */
    double share[3]; /* that least share itself; 0 if the function is flat somewhere */
    bool affine;
} iso_slopes;

iso_slopes iso_scalar_slopes(const iso_scalar *f, const iso_bounds *box);

/* The t between a and b at which g changes sign, within `tolerance`, given ga = g(a) and gb = g(b). */
double iso_bracket_root(double (*g)(void *context, double t), void *context, double a, double ga, double b, double gb,
                        double tolerance);

enum { ISO_MAX_ROOTS = 256 };

/* Where the sign changes along a box that has the one direction `axis`, ascending. A monotone function is sampled at
 * the ends alone. Returns the number of roots, at most ISO_MAX_ROOTS. */
int iso_scalar_roots(const iso_scalar *f, const iso_bounds *line, int axis, bool monotone, double *roots);

#endif
