/* What is integrated over: a patch or one of its sides, with a tensor Gauss rule and the rules of its cut cells. */
#ifndef ISO_DOMAIN_H
#define ISO_DOMAIN_H

#include "core/base/box.h"
#include "core/discretisation/glued/space/space.h"
#include "core/geometry/trim/cut.h"

enum { ISO_WHOLE_PATCH = -1 };

/* Where the tip of a domain pokes through an element's edge, the functions that live on it alone are dependent to
 * working precision, whatever their scale. The diagonals of a cut cell's matrices, and of a trimmed patch's lumped
 * mass, are raised by this share, which is little more than their round-off, so that they stay definite. */
#define ISO_CUT_MARGIN 1e-14

/* The B-splines that do not vanish at each point of an axis. */
typedef struct {
    int order;
    int *first;       /* for each point */
    double *shape[2]; /* values and derivatives: [point][order] */
} iso_table;

/* Across a side, and in a direction that the patch lacks, there is one point and one function. */
typedef struct {
    int elements, gauss, points;
    double widest; /* element */
    double *weight;
    double *u;
    iso_table solution, map;
} iso_axis;

typedef struct {
    int patch, side, dim, space_dim;
    double height; /* the z of a planar model */
    const iso_geometry *geometry;
    const iso_patch *map;
    const iso_patch_space *space;
    int functions[ISO_MAX_DIM]; /* of the whole patch */
    iso_axis axis[ISO_MAX_DIM];
    iso_cut *cut; /* NULL unless the patch is trimmed */
} iso_domain;

/* With `extra` more Gauss points than the job's rule. Release it even after a failure. */
iso_status iso_domain_init(iso_domain *domain, const iso_space *space, iso_side where, int extra, iso_error *err);
void iso_domain_release(iso_domain *domain);
/* A domain for every patch. */
iso_status iso_domains_create(const iso_space *space, int extra, iso_domain **out, iso_error *err);
void iso_domains_free(iso_domain *domains, size_t count);

iso_box iso_domain_elements(const iso_domain *domain);
/* Those of one of `parts` slabs, which are stacked in the last direction. */
iso_box iso_domain_slab(const iso_domain *domain, int parts, int part);
/* The functions that do not vanish on some elements. */
iso_box iso_domain_functions(const iso_domain *domain, iso_box elements);
iso_cell_state iso_domain_state(const iso_domain *domain, const int *element);
double iso_domain_point_count(const iso_domain *domain);
/* The weights of a rational basis on some functions. The caller frees them; NULL means no memory. */
double *iso_domain_weights(const iso_domain *domain, iso_box box);

/* How far apart two functions that overlap can be, in each direction. */
static inline void iso_domain_reach(const iso_domain *domain, int reach[ISO_MAX_DIM])
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        reach[a] = domain->axis[a].solution.order - 1;
}

static inline int iso_first_function(const iso_axis *axis, int element)
{
    return axis->solution.first[(size_t)element * axis->gauss];
}

#endif
