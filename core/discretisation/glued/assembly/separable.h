/* Finds the forms whose coefficients are short sums of products f(u) g(v) h(w), and writes them as Kronecker sums. */
#ifndef ISO_SEPARABLE_H
#define ISO_SEPARABLE_H

#include "core/algebra/patchwise/kronecker.h"
#include "core/discretisation/glued/assembly/material.h"

/* For an untrimmed domain with a B-spline basis. out[form] covers the functions in `box`; it is NULL if the form is not
 * separable, or has so many terms that a stencil is faster. If one is found, so is *measure. */
iso_status iso_separate(const iso_domain *domain, const iso_kernels *kernels, const iso_physics *physics, iso_box box,
                        iso_kronecker *out[ISO_FORMS], double *measure, iso_error *err);

/* A Kronecker sum that resembles one component of the stiffness. Term a differentiates in direction a, and all others
 * share their factor there. */
iso_status iso_stiffness_likeness(const iso_domain *domain, const iso_kernels *kernels, const iso_physics *physics,
                                  iso_box box, int component, iso_kronecker **out, iso_error *err);

/* The mass of the parameter domain; NULL if there is no memory. */
iso_kronecker *iso_parametric_mass(const iso_domain *domain, iso_box box);

#endif
