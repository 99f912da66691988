/* Models, methods and dense references for the tests of the numerics. A helper fails the test if it cannot do its job.
 * The caller frees every array that one returns. */
#ifndef TEST_NUMERICS_H
#define TEST_NUMERICS_H

#include "core/discretisation/glued/glued.h"
#include "core/method/method.h"
#include "isodyn/dynamics.h"
#include "tests/support/gluing.h"
#include "tests/support/trimmed.h"

#include <stdio.h>

#define ON_SIDE(s) (&(iso_selector){.kind = ISO_ON_NAME, .side = {0, s}})
#define FUNCTION(...) ((iso_function){COUNT(((const char *[]){__VA_ARGS__})), {__VA_ARGS__}})
#define TERMS(...) ((iso_load){COUNT(((const iso_term[]){__VA_ARGS__})), (const iso_term[]){__VA_ARGS__}})
#define ELASTIC ((iso_physics){.equation = ISO_ELASTICITY, .young = "2", .poisson = "0.3"})

extern const iso_condition ALL_FIXED, U0_FIXED;

double *zeros(size_t n);
/* Uniform in [-1, 1). */
double *random_vector(uint64_t *seed, size_t n);
int random_between(uint64_t *seed, int least, int most);
void sort_ascending(size_t n, double *values);
/* No entry differs by more than `tolerance` times the largest expected one. */
void expect_same_vector(size_t n, const double *values, const double *expected, double tolerance);
/* Each entry is within `tolerance` of its own size, and a zero within that of the last entry. */
void expect_same_spectrum(size_t n, const double *values, const double *expected, double tolerance);

/* A warped quadratic unit box with an inner knot in each direction, of either handedness. */
iso_geometry *random_patch(uint64_t *seed, int dim, int space_dim, bool rational);
/* The unit square inside or outside a random polygon or circle, and the area that is left. */
iso_geometry *random_trim(uint64_t *seed, double *area);
iso_geometry *shape_with(const char *name, iso_parameter parameter);

/* On one thread, with at most one condition. */
iso_model_spec spec_of(int degree, int subdivisions, const iso_condition *condition);
/* The model takes over the geometry, and free_model frees both. */
iso_model *model_of(iso_geometry *geometry, iso_model_spec spec);
void free_model(iso_model *model);
/* `mass` is a name, or "auto". */
iso_status try_method(iso_model *model, const char *mass, iso_method_spec spec, iso_method **out, iso_error *err);
iso_method *method_with(iso_model *model, const char *mass, iso_method_spec spec);
iso_method *method_of(iso_model *model, const char *mass);
double *spectrum_of(iso_method *method, iso_spectrum_part part, size_t count, double tolerance);

/* Column by column, from products with unit vectors. */
double *dense_of(iso_operator *a);
/* The same for the stiffness or the mass of a pencil, with its deflation. */
double *dense_of_pencil(iso_pencil *p, void (*apply)(iso_pencil *, const double *, double *));
double *dense_product(size_t n, const double *a, const double *x);
/* The eigenvalues of (a, b), ascending, by LAPACK, which requires b to be positive definite. `vectors` may be NULL. */
double *dense_spectrum(size_t n, const double *a, const double *b, double *vectors);
/* Those of K and a method's mass before deflation. */
double *undeflated_spectrum(iso_method *method, double *vectors);

/* The largest norm that the displacement reaches in some steps from a rough start, over the first. */
double growth(iso_method *method, double share_of_critical_step, size_t steps);
double damped_growth(iso_method *method, iso_damping damping, double share_of_critical_step, size_t steps);

#endif
