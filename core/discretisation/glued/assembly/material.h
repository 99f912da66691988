/* The two bilinear forms. Each is the sum over the points, and over a and b, of C_ab D_a B_i D_b B_j. */
#ifndef ISO_MATERIAL_H
#define ISO_MATERIAL_H

#include "core/discretisation/glued/assembly/batch.h"
#include "core/discretisation/model/medium.h"

typedef enum { ISO_MASS, ISO_STIFFNESS, ISO_FORMS } iso_form;

/* A physics compiled for one thread, and its coefficients on the latest batch, each times the measure. */
typedef struct {
    iso_medium medium;
    size_t capacity;
    double *rho, *mu, *lambda; /* the wave equation is elasticity's last term alone, with its stiffness as mu */
} iso_material;

/* Refuses constants that are out of range. Release it even after a failure. */
iso_status iso_material_init(iso_material *material, const iso_physics *physics, iso_error *err);
void iso_material_release(iso_material *material);
/* Evaluates the density, and the rest if the batch has gradients. A value out of range is refused with its place. */
iso_status iso_material_evaluate(iso_material *material, const iso_batch *batch, iso_error *err);

/* Lists the D_a that a form uses, and returns how many. */
int iso_form_operators(iso_form form, const iso_domain *domain, int operators[ISO_OPERATORS]);

/* One C_ab, for the components `near` (of the test function) and `far`. */
typedef struct {
    iso_form form;
    int near, far, a, b;
} iso_coefficient;
void iso_material_coefficient(const iso_material *material, const iso_batch *batch, iso_coefficient which, double *out);

#endif
