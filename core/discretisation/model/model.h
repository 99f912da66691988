/* A model: what every kind of discretisation gives to the methods and the analyses.
 *
 * Each component of each function is a free unknown (0 .. dofs), a driven one whose motion is prescribed
 * (dofs .. dofs + driven), or absent: fixed at zero, or trimmed away. A vector has an entry for each free unknown, and
 * a field one for each component of each function. */
#ifndef ISO_MODEL_H
#define ISO_MODEL_H

#include "core/algebra/operators/operator.h"
#include "core/algebra/spectra/modes.h"
#include "core/base/csr.h"
#include "core/base/numbers.h"
#include "core/discretisation/model/probe.h"
#include "core/discretisation/model/site.h"
#include "core/discretisation/model/sketch.h"
#include "isodyn/mesh.h"

enum { ISO_ABSENT = -1 };

/* Where a function f is integrated against each basis function v, and with which weight. */
typedef enum {
    ISO_OVER_BODY,    /* f v */
    ISO_OVER_MASS,    /* density f v */
    ISO_OVER_SURFACE, /* f v, on the boundary that a condition selects */
    ISO_OVER_TRACE,   /* f v for the driven functions, numbered from 0, where a condition drives f's one component */
    ISO_OVER_SPRING,  /* f v times the stiffness of the springs, where a condition holds a cut */
    ISO_OVER_BALLAST  /* f v times the mass of their ballast */
} iso_measure;

/* What is left unsettled of a function whose features are too fine to integrate. It starts as zeros. */
typedef struct {
    double share; /* the likely error, over the integral of the function's size */
    double x[3];
    const char *text;
} iso_doubt;

typedef struct {
    iso_measure over;
    size_t condition;
    const char
        *text[ISO_MAX_DIM]; /* f, for each component, in x, y, z and t; NULL is zero. They outlive the integral. */
    bool inward;            /* on a surface: f is text[0] times the unit normal that points into the body */
    bool on_field;          /* the vector is a field, with entries for the fixed functions too */
    iso_doubt *doubt;       /* if not NULL, it keeps the worst of all integrals that share it */
} iso_integral_spec;

/* Places at which a function has narrow features at some time. It starts with no count. */
enum { ISO_MOST_SPOTS = 16 };
typedef struct {
    int count;
    double x[ISO_MOST_SPOTS][3];
} iso_spots;

/* Turns a function into a vector. Each kind starts with one of these. An error in f has an empty pointer. */
typedef struct iso_integral iso_integral;
struct iso_integral {
    bool depends_on_time;
    /* vector += factor times the integrals at this time */
    iso_status (*add)(iso_integral *self, double time, double factor, double *vector, iso_error *err);
    void (*release)(iso_integral *self);
    /* Adds the spots from t = 0 to `until`, as far as there is room. */
    iso_status (*find_spots)(iso_integral *self, double until, iso_spots *spots, iso_error *err);
    size_t first, end; /* the functions on its part of the boundary lie between these; zeros for all */
};

typedef struct {
    double field, function, difference;
} iso_norms;

/* Takes L2 norms over the body. Each kind starts with one of these. */
typedef struct iso_gauge iso_gauge;
struct iso_gauge {
    double points; /* values that one measurement computes */
    /* Of a field and, if `compare`, of the gauge's function and of their difference. */
    iso_status (*measure)(iso_gauge *self, const double *field, bool compare, double time, iso_norms *out,
                          iso_error *err);
    void (*release)(iso_gauge *self);
};

/* The force that a support puts on the body along one component is stiffness . u + mass . a - share . f, for the fields
 * of the displacement, the acceleration and the load. `share` is 1 on the functions that the support removes, and the
 * other two are the whole K and M times it. Each array holds a field for each component. */
typedef struct {
    double *stiffness, *mass, *share;
} iso_reaction;

/* What deflation by patch and by direction need. `mass` is one that `lump` made. */
typedef struct {
    size_t (*count)(const iso_model *model);
    /* The unknowns of the k-th patch that has any. Some are absent or driven, and some come twice. */
    const int *(*unknowns)(const iso_model *model, size_t k, int *patch, size_t *count);
    /* K or a mass on one patch, where unknown u has the number number[u], below n. */
    iso_status (*restrict_to)(const iso_operator *whole, int patch, const int *number, size_t n, iso_operator **out,
                              iso_error *err);
    /* Why M is not M_2 (x) M_1 (x) M_0 with K one such product for each direction; NULL if it is, and then `size` has
     * the unknowns in each direction. With no `mass` yet, it says what can be said before assembly. */
    const char *(*inseparable)(const iso_model *model, const iso_operator *mass, int size[ISO_MAX_DIM]);
    /* Of a separable model: the univariate K_a and M_a; and K's term for direction a, with diag(weights) for K_a. */
    iso_status (*line)(const iso_model *model, const iso_operator *mass, int a, iso_operator **line_stiffness,
                       iso_operator **line_mass, iso_error *err);
    iso_status (*term)(const iso_model *model, int a, const double *weights, int count, iso_operator **out,
                       iso_error *err);
} iso_patch_operations;

typedef struct {
    /* Adds what the kind knows to what iso_model_describe has filled in. */
    void (*describe)(const iso_model *model, iso_model_info *info);
    /* At any stage. */
    iso_sketch (*sketch)(const iso_model *model);
    /* Frees what the kind has added to the model. */
    void (*release)(iso_model *model);

    /* The mass lumped to these bands, which may borrow from M. The error pointer is empty. */
    iso_status (*lump)(const iso_model *model, const int *bands, iso_operator **out, iso_error *err);
    /* The widest band that still lumps something in a direction; 0 if the only choice is all bands 1, or none. */
    int (*widest_band)(const iso_model *model, int direction);

    /* Refuses a point outside the model. `out` may be NULL; otherwise the model must be numbered. */
    iso_status (*locate)(const iso_model *model, const double x[3], iso_probe *out, iso_error *err);
    /* Of a kind that has positions. Leaves *out NULL if there is nothing to integrate over. */
    iso_status (*integral)(const iso_model *model, const iso_integral_spec *spec, iso_integral **out, iso_error *err);
    /* `text` is the function to compare with, as in an integral. */
    iso_status (*gauge)(const iso_model *model, const char *const *text, iso_gauge **out, iso_error *err);
    iso_status (*draw)(const iso_model *model, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err);

    /* The rest may be NULL. */
    /* Of a kind that has positions: the nearest point of the body within `reach`, which `locate` then accepts. */
    iso_status (*nearest)(const iso_model *model, const double x[3], double reach, iso_foot *out, iso_error *err);
    /* Of a kind that has positions: visits points that cover the body and its surface about half a cell apart, and
     * leaves out those where the gradients mean nothing. Sites with the same functions should come in turn, and cost
     * least in fours. */
    iso_status (*sites)(const iso_model *model, iso_site_visitor *visit, void *context, iso_error *err);
    /* Of a kind that removes fixed functions: adds those of a Dirichlet condition to `out`. */
    iso_status (*reaction)(const iso_model *model, size_t condition, const iso_reaction *out, iso_error *err);
    size_t (*sides)(const iso_model *model, size_t condition, const iso_side **sides);
    /* Of a kind with driven unknowns: the matrix of ISO_OVER_TRACE, whose solver is direct. */
    iso_status (*trace_mass)(const iso_model *model, iso_operator **out, iso_error *err);
    /* Of a cut model: marks the unknowns of the cut cells and all that overlap them, and returns the number of
     * functions across the model where it is thinnest. `marks` may be NULL. */
    double (*mark_rim)(const iso_model *model, unsigned char *marks);
    const iso_patch_operations *patches;
    /* Whether a Dirichlet condition holds some of the boundary with springs, as it does on a cut. */
    bool (*holds)(const iso_model *model, size_t condition);
    /* Of a cut model whose K lacks them: the ties that come with a corrected mass. It may raise the row sums. */
    iso_status (*tie)(const iso_model *model, double *sums, iso_entries *ties, iso_error *err);
    /* A symmetric positive definite solver that resembles (K + shift M)^-1 and costs a few products. */
    iso_status (*preconditioner)(iso_model *model, double shift, iso_solver **out, iso_error *err);
    /* What that costs, if not a fixed number of products; infinite for a model that has none. */
    iso_effort (*preconditioner_effort)(const iso_model *model);
    /* From the vectors of another model of the same geometry and physics to this one's. Release it even on failure. */
    iso_status (*transfer)(const iso_model *from, const iso_model *to, iso_csr *out, iso_error *err);
} iso_model_kind;

/* The lowest modes of a pencil. The first `count` have converged to `tolerance`, and rough ones may follow. */
typedef struct {
    iso_modes modes;
    int count;
    double tolerance;
} iso_known_modes;

/* Each kind of model starts with one of these. */
struct iso_model {
    const iso_model_kind *kind;
    iso_machine machine;
    iso_stage stage;
    int dim, components;
    int space_dim; /* 0 where the unknowns have no positions, so that a load is given by its values */
    size_t functions, dofs, driven;
    int *unknown; /* [component][function], once numbered */

    iso_physics physics; /* with its own copies of the texts */
    size_t condition_count;
    const iso_condition *conditions;

    iso_operator *stiffness, *mass; /* their visits bring the couplings to the driven unknowns too */
    iso_operator *ballast;          /* the mass that comes with the springs in K; NULL if there are none */
    bool cut;                       /* the boundary runs through cells, so that some functions barely touch the body */
    bool many_slivers;              /* so many of those that the consistent mass is a last resort for stepping */
    bool lumps_upward;              /* no lumped mass is smaller than M, because no function is negative */
    bool underintegrated;           /* with fewer Gauss points than degree + 1 */
    double row_sum_excess;          /* the share of mass that row sums add, where M has negative entries */
    size_t dependent;               /* functions that cuts leave dependent in double precision */
    const char *singular_cause;     /* why a mass of this model may be singular, and the remedy */
    double size;                    /* the diagonal of a box around the body */
    double measure, memory, assembly_seconds;
    iso_warnings warnings;
    iso_doubt doubt; /* of the loads and initial fields of the run in hand */

    /* For iso_model_keep_unlumped: M with the payloads lumped, and the ballast with what that took from them. */
    iso_operator *eased_mass, *eased_ballast;
    iso_operator *free_mass; /* for iso_model_project, which makes them when first needed */
    iso_solver *projector;
    double *function_masses;  /* likewise for iso_model_masses */
    double *sums, *tied_sums; /* for iso_model_row_sums and iso_model_tie, likewise */
    iso_operator *tied_stiffness;
    const iso_operator *ties; /* its second term */
    iso_solver *tied_projector;
    iso_solver *cycle;     /* the kind's preconditioner, likewise */
    iso_known_modes known; /* those of the consistent mass, if they were sought before any method was made */
};

/* Zeros of `size` bytes, which start with a model of this kind; NULL if there is no memory. */
void *iso_model_allocate(const iso_model_kind *kind, size_t size);
/* The end of a constructor: hands over a model that was built, and frees one that was not. */
iso_status iso_model_hand_over(iso_model *model, iso_status status, iso_model **out);
/* Copies the texts, and sets the components from model->dim and model->space_dim. */
iso_status iso_model_keep_physics(iso_model *model, const iso_physics *physics, iso_error *err);
iso_status iso_model_inherit_warnings(iso_model *model, const iso_warnings *from, iso_error *err);

/* From a vector on the first `count` unknowns to a field. */
void iso_model_field(const iso_model *model, const double *vector, size_t count, double *field);

/* A cut is held by springs of stiffness ISO_SPRING (modulus / h) for each unit of its measure, where h is the size of a
 * cell and the modulus is that of the fastest wave. They act as a soft layer h / ISO_SPRING thick. Their ballast, a
 * mass of ISO_BALLAST (density h) that no method lumps, keeps their own frequency at sqrt(5) c / h. */
static const double ISO_SPRING = 50, ISO_BALLAST = 10;
/* Makes model->ballast of these entries, which it releases. */
iso_status iso_model_set_ballast(iso_model *model, iso_entries *entries, iso_error *err);
/* Has the row-sum and corrected masses take these entries of M whole, as they do the ballast, which must be set. A
 * payload can far outweigh its cells, and lumping it would make up low modes. Releases the entries. */
iso_status iso_model_keep_unlumped(iso_model *model, iso_entries *payloads, iso_error *err);

static inline bool iso_model_holds(const iso_model *model, size_t condition)
{
    return model->kind->holds && model->kind->holds(model, condition);
}

/* The diagonal of the row-sum mass, which the model keeps. */
iso_status iso_model_row_sums(iso_model *model, const double **sums, iso_error *err);
/* The same for a corrected mass, and K with the ties that come with one. */
iso_status iso_model_tie(iso_model *model, iso_operator **stiffness, const double **sums, iso_error *err);
/* M lumped to some bands, without the ballast. It may borrow from M. The error pointer is empty. */
iso_status iso_model_lump(const iso_model *model, const int *bands, iso_operator **out, iso_error *err);
/* Gives ISO_ENUMERIC for a mass that too few Gauss points have left singular, although it could be factorised. */
iso_status iso_model_require_regular(const iso_model *model, const iso_operator *mass, iso_solver *solver,
                                     iso_error *err);
/* x = M^-1 b on the free unknowns. */
iso_status iso_model_project(iso_model *model, const double *b, double *x, iso_error *err);
/* The same for a method with ties. M alone gives a sliver's function a huge coefficient if the data are rough there,
 * which a lumped mass and the ties would turn into energy. So a trace of the ties is added to it. */
iso_status iso_model_project_tied(iso_model *model, const double *b, double *x, iso_error *err);

/* vector += factor times an integral at t = 0. */
iso_status iso_model_integrate(const iso_model *model, const iso_integral_spec *spec, double factor, double *vector,
                               iso_error *err);
/* Of the boundary that a condition selects. None is refused. */
iso_status iso_model_area(const iso_model *model, size_t condition, double *area, iso_error *err);
/* The integral of each function against the density and the payloads. The model keeps them. */
iso_status iso_model_masses(iso_model *model, const double **masses, iso_error *err);

/* The components that a condition acts on, as bits, and whether its value is plainly zero. */
unsigned iso_condition_components(const iso_model *model, const iso_condition *condition);
bool iso_load_is_zero(const iso_load *load);
/* Spreads a function over the chosen components, checking its length and its expressions. The others get NULL. */
iso_status iso_function_spread(const iso_model *model, const iso_function *f, unsigned chosen,
                               const char *text[ISO_MAX_DIM], iso_error *err);
/* Checks every term. The error pointer is relative to the load. */
iso_status iso_load_check(const iso_model *model, const iso_load *load, unsigned chosen, iso_error *err);
/* Checks the components and the value. The error pointer is relative to the condition. */
iso_status iso_condition_check(const iso_model *model, const iso_condition *condition, iso_error *err);

#endif
