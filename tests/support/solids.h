/* Solids of the tests' own making. A helper fails the test if it cannot do its job. */
#ifndef TEST_SOLIDS_H
#define TEST_SOLIDS_H

#include "core/discretisation/immersed/immersed.h"
#include "tests/support/numerics.h"

#define STEEL ((iso_physics){.equation = ISO_ELASTICITY, .density = "7850", .young = "210e9", .poisson = "0.3"})
#define NEAR(...) (&(iso_selector){.kind = ISO_ON_NEAR, .point = {__VA_ARGS__}})

/* x goes to turn x + shift. */
typedef struct {
    double turn[3][3], shift[3];
} placement;

extern const placement UNMOVED;
/* Any turn, and a shift of up to `distance` along each axis. */
placement random_placement(uint64_t *seed, double distance);
void place(const placement *where, const double *x, double *out);

/* A block with boxes taken out of it. */
typedef struct {
    iso_bounds block;
    size_t count;
    const iso_bounds *removed;
} carving;

#define BLOCK(x, y, z) .block = {{0, 0, 0}, {x, y, z}}
#define WITHOUT(...)                                                                                                   \
    .count = COUNT(((const iso_bounds[]){__VA_ARGS__})), .removed = (const iso_bounds[])                               \
    {                                                                                                                  \
        __VA_ARGS__                                                                                                    \
    }

iso_geometry *carved_part(const carving *shape, const placement *where);
/* The integral over it of x^a y^b z^c, before it is placed. */
double carved_moment(const carving *shape, const int power[3]);
/* A ball about the origin, with a cavity if `inner` is positive. `steps` triangles span a quarter of a great circle. */
iso_geometry *ball_part(double outer, double inner, int steps);

/* On one thread. The geometry must outlive the model. */
iso_model_spec grid_spec(double cell_size, int degree, iso_physics physics, const iso_condition *condition);
iso_model *part_model(const iso_geometry *part, iso_model_spec spec);

/* The vector of a model for the displacement offset + gradient x. The caller frees it. */
double *linear_vector(const iso_model *model, const double *offset, const double gradient[][3]);

#endif
