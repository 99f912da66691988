/* Patches and spaces for the tests of geometry. A helper fails the test if it cannot do its job. */
#ifndef TEST_GLUING_H
#define TEST_GLUING_H

#include "core/base/random.h"
#include "core/discretisation/glued/space/space.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define NUMBERS(...) ((const double[]){__VA_ARGS__})

void expect_close(double value, double expected, double tolerance);
void expect_ok(iso_status status, const iso_error *err);
/* Bad input, at this pointer, with `words` in the message. */
void expect_refusal(iso_status status, const iso_error *err, const char *pointer, const char *words);
bool has_warning(const iso_warnings *warnings, const char *code, const char *words);

/* A patch that holds its own data. Unused coordinates are zero. */
typedef struct {
    int dim, degree[ISO_MAX_DIM];
    size_t knot_count[ISO_MAX_DIM];
    double knots[ISO_MAX_DIM][16];
    double points[128][3], weights[128]; /* a weight of 0 stands for 1 */
} test_patch;

/* The multilinear patch origin + sum of u_a edges[a]. */
test_patch parallelepiped(int dim, const double *origin, const double edges[][3]);
test_patch rectangle(double x0, double y0, double x1, double y1);
/* Gives a multilinear patch inner knots in one direction, without changing its map. */
void add_linear_knots(test_patch *patch, int direction, size_t count, const double *knots);
iso_status try_geometry(const test_patch *patches, size_t count, iso_geometry **out, iso_error *err);
iso_geometry *geometry_of(const test_patch *patches, size_t count);
/* A built-in shape with its default parameters. */
iso_geometry *shape_named(const char *name);

iso_model_spec uniform_spec(int degree, int subdivisions);
/* A numbered space. It takes over the geometry, and free_space frees both. */
iso_space *space_of(iso_geometry *geometry, iso_model_spec spec);
void free_space(iso_space *space);
/* Frees the geometry. */
void expect_no_space(iso_geometry *geometry, iso_model_spec spec, const char *pointer, const char *words);

/* The largest jump of a random field across the interfaces. Partner points are found by position alone. */
double largest_jump(const iso_space *space);
/* The sum of the basis functions at a point of a patch. */
double basis_sum(const iso_space *space, size_t patch, const double *u);
/* The length, area or volume, by a fine Gauss rule. */
double geometry_measure(const iso_geometry *geometry);

#endif
