/* A model: the stiffness K and the consistent mass M on the free unknowns.
 * Error pointers are those of a job, such as /physics/density. */
#ifndef ISODYN_MODEL_H
#define ISODYN_MODEL_H

#include "geometry.h"
#include "matrix.h"

typedef struct iso_model iso_model;

enum { ISO_SMOOTHEST = -1 };

typedef struct {
    int degree[ISO_MAX_DIM];
    int subdivisions[ISO_MAX_DIM];
    int regularity[ISO_MAX_DIM]; /* 0 to degree - 1, or ISO_SMOOTHEST */
    int quadrature[ISO_MAX_DIM]; /* 0 is degree + 1 */
    bool rational;               /* the refined geometry's own NURBS basis */
    double cell_size;            /* of a part's grid, in metres; a part reads only this and the degree, where 0 is 2 */
} iso_discretization;

typedef enum { ISO_WAVE, ISO_ELASTICITY } iso_equation;

/* A stress is xx, yy, zz, xy, yz and zx, in a plane too. */
enum { ISO_STRESSES = 6 };
double iso_von_mises(const double stress[ISO_STRESSES]);

typedef struct {
    iso_equation equation;
    const char *density, *stiffness; /* NULL is 1 */
    const char *young, *poisson;
    bool plane_stress;
} iso_physics;

/* A function with a value for each component. One entry stands for all; none is zero. */
typedef struct {
    int count;
    const char *component[ISO_MAX_DIM];
} iso_function;

/* A function of time that is no expression: a half sine or a table. Zeros stand for neither. */
typedef struct {
    double half_sine;   /* its duration; it starts at t = 0 and has the height 1 */
    size_t count;       /* of rows; the function is linear between them and constant beyond them */
    const double *rows; /* t and the value for each; t never falls, and two rows at one time make a jump */
} iso_curve;

/* space(x, t) * time(t). A term whose `space` does not mention t is assembled once.
 * For a model made of matrices, `values` holds one entry per unknown instead of `space`. */
typedef struct {
    iso_function space;
    const char *time; /* NULL is 1 */
    const double *values;
    iso_curve curve; /* in place of `time` */
} iso_term;

typedef struct {
    size_t count;
    const iso_term *terms;
} iso_load;

typedef enum {
    ISO_ON_ALL,
    ISO_ON_NAME,
    ISO_ON_SIDE,
    ISO_ON_WHERE,
    ISO_ON_NUMBER,
    ISO_ON_FACE,
    ISO_ON_NEAR,
    ISO_ON_CUT /* the boundary that trimming makes */
} iso_selector_kind;

typedef struct {
    iso_selector_kind kind;
    iso_side side;     /* ISO_ON_SIDE; ISO_ON_NAME reads side.side alone */
    const char *where; /* ISO_ON_WHERE; for ISO_ON_CUT, the points to take, or NULL for all */
    int number;        /* ISO_ON_NUMBER, and ISO_ON_FACE of a part */
    double point[3];   /* ISO_ON_NEAR: selects the nearest face of a part */
} iso_selector;

typedef enum {
    ISO_DIRICHLET,
    ISO_NEUMANN,
    ISO_PRESSURE, /* the value is a scalar, and pushes inwards where it is positive */
    ISO_FORCE,    /* the value is the total force, which is spread evenly */
    ISO_PAYLOAD   /* `mass` is spread evenly, and there is no value */
} iso_condition_type;

typedef struct {
    iso_condition_type type;
    size_t selector_count;
    const iso_selector *on;
    unsigned components; /* bit c selects component c; 0 is all */
    iso_load value;      /* a vector has an entry for every component, or for every selected one */
    double mass;
} iso_condition;

typedef enum { ISO_KERNELS_BEST, ISO_KERNELS_AVX512, ISO_KERNELS_AVX2, ISO_KERNELS_PORTABLE } iso_kernel_set;

/* How to compute. Only round-off depends on it. */
typedef struct {
    int threads;            /* at most, and no more than the cores; 0 is all that OpenMP offers */
    double memory_limit;    /* bytes; 0 is the memory of the machine or its control group */
    iso_kernel_set kernels; /* one that the processor lacks is refused */
    bool ignore_separability;
    bool eager_threads; /* share even a short time step, which pays only where the cores share a cache */
} iso_resources;

/* How far iso_model_create goes. Methods need ISO_ASSEMBLED, meshes ISO_NUMBERED. */
typedef enum {
    ISO_ASSEMBLED,
    ISO_NUMBERED, /* the unknowns are counted exactly */
    ISO_CHECKED   /* numbers only a small, untrimmed model; of any other, `dofs` is an upper bound */
} iso_stage;

typedef struct {
    iso_discretization discretization;
    iso_physics physics;
    size_t condition_count;
    const iso_condition *conditions; /* kept, with all that they point to: they must outlive the model */
    bool no_glue;
    double glue_tolerance; /* a length; 0 is 1e-7 of the model's size */
    iso_resources resources;
    iso_stage stage;
} iso_model_spec;

typedef struct {
    int dim, space_dim, components; /* a model made of matrices has space_dim 0 */
    size_t dofs, patch_count, elements, cut_elements;
    double measure;  /* once assembled */
    double memory;   /* estimated bytes for K, M and a time loop */
    double assembly; /* seconds */
    double glue_tolerance;
    size_t interface_count, collapsed_count, outer_count, warning_count;
    const iso_interface *interfaces;
    const iso_side *collapsed, *outer;
    const iso_warning *warnings; /* the geometry's too */
    const char *kernels;         /* "avx512", "avx2" or "portable" */
    const char *storage;         /* of K: "stencil", "kronecker", "mixed", "sparse" or "cells" */
    int threads;
    double cell_size;       /* of a part, whose elements are its cells; else 0 */
    size_t split_functions; /* of a part: the B-splines that a gap in it divides */
    iso_stage stage;        /* that it has reached, which may be more than was asked */
} iso_model_info;

iso_status iso_model_create(const iso_geometry *geometry, const iso_model_spec *spec, iso_model **out, iso_error *err);
/* `shape` (dim entries, first direction fastest) numbers the unknowns for block lumping; dim may be 0.
 * The matrices are copied. */
iso_status iso_model_from_matrices(const iso_matrix *stiffness, const iso_matrix *mass, const size_t *shape, int dim,
                                   const iso_resources *resources, iso_model **out, iso_error *err);
iso_model_info iso_model_describe(const iso_model *model);
/* Of the body and its payloads. The model must be assembled, and have a geometry. */
iso_status iso_model_total_mass(iso_model *model, double *mass, iso_error *err);
/* The sides that a condition selects; valid as long as the model. */
size_t iso_model_condition_sides(const iso_model *model, size_t condition, const iso_side **sides);
/* The length of a field: the coefficients of every function, fixed ones too, one component after another. */
size_t iso_model_field_size(const iso_model *model);

/* Write K and M on the free unknowns in Matrix Market form. */
iso_status iso_model_write_stiffness(const iso_model *model, const char *path, iso_error *err);
iso_status iso_model_write_mass(const iso_model *model, const char *path, iso_error *err);
void iso_model_free(iso_model *model);

#endif
