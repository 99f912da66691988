/* The inside of a model.
 *
 * Each component of each global function is a free unknown (0 .. dofs), a driven one whose motion is prescribed
 * (dofs .. dofs + driven), or absent: fixed at zero, or trimmed away. */
#ifndef ISO_MODEL_H
#define ISO_MODEL_H

#include "core/algebra/solvers/solver.h"
#include "core/discretisation/glued/assembly/domain.h"

enum { ISO_ABSENT = -1, ISO_SIDES = 2 * ISO_MAX_DIM, ISO_NO_CONDITION = -1 };

typedef struct {
    int dirichlet[ISO_SIDES][ISO_MAX_DIM]; /* the condition that fixes each side and component */
    unsigned char *active;                 /* the functions that trimming leaves; NULL for all */
    iso_box box;                           /* the functions that K and M are stored for */
    iso_box free_box[ISO_MAX_DIM]; /* for each component, those left for lumping by the patch's own fixed sides */
} iso_model_patch;

typedef struct {
    size_t count;
    iso_side *sides;
} iso_selection;

struct iso_model {
    iso_machine machine;
    iso_stage stage;
    int dim, components;
    size_t dofs, driven;
    size_t dependent;     /* functions that trimming leaves dependent in double precision */
    bool underintegrated; /* with fewer Gauss points than degree + 1 */
    iso_operator *stiffness, *mass;
    iso_operator *free_mass; /* M without the fixed sides, and its solver: made when first needed */
    iso_solver *projector;
    double measure, memory, assembly_seconds;
    iso_warnings warnings;

    int shape[ISO_MAX_DIM]; /* of a model made of matrices, which has none of what follows */

    iso_space *space;
    iso_physics physics; /* with its own copies of the texts */
    size_t condition_count;
    const iso_condition *conditions;
    iso_selection *selections;
    iso_model_patch *patches;
    iso_domain *domains;
    int *unknown; /* [component][function] */
};

/* NULL for a model made of matrices. */
const iso_space *iso_model_space(const iso_model *model);

/* The stages of iso_model_create. */
iso_status iso_model_read_conditions(iso_model *model, iso_error *err);
iso_status iso_model_number(iso_model *model, iso_error *err);
iso_status iso_model_assemble(iso_model *model, bool separate, iso_error *err);

/* The components that a condition acts on, as bits, and whether its value is plainly zero. */
unsigned iso_condition_components(const iso_model *model, const iso_condition *condition);
bool iso_load_is_zero(const iso_load *load);
/* Spreads a function over the chosen components, checking its length and its expressions. The others get NULL. */
iso_status iso_function_spread(const iso_model *model, const iso_function *f, unsigned chosen,
                               const char *text[ISO_MAX_DIM], iso_error *err);
/* Checks every term. The error pointer is relative to the load. */
iso_status iso_load_check(const iso_model *model, const iso_load *load, unsigned chosen, iso_error *err);

/* The unknown of each function in a box of a patch, for `count` components from `first`; NULL means no memory. */
int *iso_model_unknowns(const iso_model *model, int patch, iso_box box, int first, int count);
/* From a vector on the first `count` unknowns to a field. */
void iso_model_field(const iso_model *model, const double *vector, size_t count, double *field);

/* P for some bands, which may borrow from M. The error pointer is empty. */
iso_status iso_model_lump(const iso_model *model, const int *bands, iso_operator **out, iso_error *err);
/* K on the same boxes as P: the same matrix, for a model whose stiffness is scalar. */
iso_status iso_model_crop_stiffness(const iso_model *model, iso_operator **out, iso_error *err);
/* Gives ISO_ENUMERIC for a mass that too few Gauss points have left singular, although it could be factorised. */
iso_status iso_model_require_regular(const iso_model *model, const iso_operator *mass, iso_solver *solver,
                                     iso_error *err);
/* Why a mass of this model may be singular, and the remedy. */
const char *iso_model_singular_cause(const iso_model *model);
/* x = M^-1 b on the free unknowns. */
iso_status iso_model_project(iso_model *model, const double *b, double *x, iso_error *err);

#endif
