/* The kind of model that is made of spline patches, glued along their sides and perhaps trimmed. */
#ifndef ISO_GLUED_H
#define ISO_GLUED_H

#include "core/algebra/patchwise/patchwise.h"
#include "core/discretisation/glued/assembly/domain.h"
#include "core/discretisation/model/model.h"

enum { ISO_SIDES = 2 * ISO_MAX_DIM, ISO_NO_CONDITION = -1 };

typedef struct {
    int dirichlet[ISO_SIDES][ISO_MAX_DIM]; /* the condition that fixes each side and component */
    unsigned char *active;                 /* the functions that trimming leaves; NULL for all */
    iso_box box;                           /* the functions that K and M are stored for */
    iso_box free_box[ISO_MAX_DIM]; /* for each component, those left for lumping by the patch's own fixed sides */
} iso_model_patch;

typedef struct iso_cut_surface iso_cut_surface;

typedef struct {
    size_t count;
    iso_side *sides;
    iso_cut_surface *cut; /* once numbered; NULL if no cut is named */
} iso_selection;

typedef struct {
    iso_model base;
    iso_model_spec spec; /* to make coarser models from */
    iso_space *space;
    iso_selection *selections; /* for each condition */
    iso_model_patch *patches;
    iso_domain *domains;
    iso_patchwise *stiffness, *mass; /* those of the base: a block for each patch, and for each of its components */
} iso_glued;

/* For a geometry made of patches. */
iso_status iso_glued_create(const iso_geometry *geometry, const iso_model_spec *spec, iso_model **out, iso_error *err);
/* NULL for a model of another kind. */
const iso_glued *iso_glued_of(const iso_model *model);

/* The stages of iso_model_create. */
iso_status iso_glued_read_conditions(iso_glued *m, iso_error *err);
/* Part of the first: warns of a `where` that holds on part of a side, and of a side that is trimmed away. */
iso_status iso_glued_review_selectors(iso_glued *m, size_t condition, iso_error *err);
iso_status iso_glued_number(iso_glued *m, iso_error *err);
iso_status iso_glued_assemble(iso_glued *m, bool separate, iso_error *err);
/* After it: warns if a body is free to turn, and the basis cannot hold a rotation. */
iso_status iso_glued_review_rigid_motions(iso_glued *m, iso_error *err);
/* Part of the assembly, which then holds the mass as stencils. */
bool iso_glued_has_payload(const iso_glued *m);
iso_status iso_glued_add_payloads(iso_glued *m, iso_error *err);

/* The functions of a patch that do not vanish on one of its sides. */
iso_box iso_glued_face(const iso_domain *domain, int side);
/* The unknown of each function in a box of a patch, for `count` components from `first`; NULL means no memory. */
int *iso_glued_unknowns(const iso_glued *m, int patch, iso_box box, int first, int count);
/* K or M on the boxes that the fixed sides leave, folded to some bands. It must be scalar, and is borrowed from. */
iso_status iso_glued_fold(const iso_glued *m, const iso_patchwise *from, const int *bands, iso_operator **out,
                          iso_error *err);

/* The entries of the kind's table. */
iso_sketch iso_glued_sketch(const iso_model *model);
iso_status iso_glued_locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err);
iso_status iso_glued_integral(const iso_model *model, const iso_integral_spec *spec, iso_integral **out,
                              iso_error *err);
iso_status iso_glued_gauge(const iso_model *model, const char *const *text, iso_gauge **out, iso_error *err);
iso_status iso_glued_trace_mass(const iso_model *model, iso_operator **out, iso_error *err);
iso_status iso_glued_nearest(const iso_model *model, const double x[3], double reach, iso_foot *out, iso_error *err);
iso_status iso_glued_sites(const iso_model *model, iso_site_visitor *visit, void *context, iso_error *err);
iso_status iso_glued_reaction(const iso_model *model, size_t condition, const iso_reaction *out, iso_error *err);
double iso_glued_mark_rim(const iso_model *model, unsigned char *marks);
extern const iso_patch_operations iso_glued_patch_operations;

#endif
