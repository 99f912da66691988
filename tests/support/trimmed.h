/* Trimmed boxes, and integrals over what is left of them. */
#ifndef TESTS_TRIMMED_H
#define TESTS_TRIMMED_H

#include "core/base/random.h"
#include "core/geometry/trim/cut.h"
#include "isodyn/trim.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define POLYGON(...)                                                                                                   \
    ((iso_loop_spec){.kind = ISO_LOOP_POLYGON,                                                                         \
                     .count = sizeof((double[]){__VA_ARGS__}) / sizeof(double) / 2,                                    \
                     .vertices = (double[]){__VA_ARGS__}})
#define RECTANGLE(u0, v0, u1, v1) POLYGON(u0, v0, u1, v0, u1, v1, u0, v1)
#define CIRCLE(u, v, r) ((iso_loop_spec){.kind = ISO_LOOP_CIRCLE, .center = {u, v}, .radius = (r)})
#define HOLES(...)                                                                                                     \
    .holes = (iso_loop_spec[]){__VA_ARGS__},                                                                           \
    .hole_count = sizeof((iso_loop_spec[]){__VA_ARGS__}) / sizeof(iso_loop_spec)

#define assert_within(value, expected, tolerance) check_within(value, expected, tolerance, __FILE__, __LINE__)
void check_within(double value, double expected, double tolerance, const char *file, int line);

/* The identity map on [low, high]^dim. */
iso_geometry *identity_patch(int dim, double low, double high);
/* The identity map on the unit interval, square or cube, with one trim. */
iso_geometry *trimmed_unit(int dim, iso_trim_spec trim);
void apply_trim(iso_geometry *geometry, iso_trim_spec trim);

/* `count` vertices in order about a centre, at random distances up to `radius`, running either way round. */
iso_loop_spec random_star(uint64_t *seed, size_t count, const double centre[2], double radius, double *vertices);
/* The integral of u^a v^b over a polygon, by Green's theorem. */
double polygon_moment(const iso_loop_spec *polygon, int a, int b);

enum { WHOLE_PATCH = -1 };

typedef struct {
    int cells, gauss; /* in each direction; 0 Gauss points are 3 */
    int power[3];     /* of the monomial in the parameters to integrate */
} cut_request;

typedef struct {
    double measure, moment;
    double least_share; /* of a cut cell */
    size_t inside, cut, points;
} cut_totals;

/* Cuts patch 0, or one of its sides, on an even grid. Checks that weights are positive, that points lie in their cell
 * and, for a few of each rule, in the domain, and that no rule has fewer points than a whole cell's. */
cut_totals integrate_cut(const iso_geometry *geometry, int side, cut_request request);
/* The same for a trimmed unit box. */
cut_totals integrate_unit(int dim, iso_trim_spec trim, cut_request request);

#endif
