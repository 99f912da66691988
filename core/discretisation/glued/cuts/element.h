/* One element of a patch, with the scales that springs and ties are sized by. */
#ifndef ISO_CUT_ELEMENT_H
#define ISO_CUT_ELEMENT_H

#include "core/discretisation/glued/assembly/material.h"
#include "core/discretisation/glued/glued.h"

typedef struct {
    int span[ISO_MAX_DIM];
    iso_box functions;
    iso_bounds box;
    /* The rest is taken at a point of its material. */
    double density, modulus; /* the second is that of the fastest wave, whose speed squared is their ratio */
    double jacobian;
    double slope[ISO_MAX_DIM][3]; /* the gradient of each parameter, over the element's width in it */
    double kept;                  /* the measure of the parameters that trimming leaves */
} iso_element;

/* Sets what comes before the scales. */
void iso_element_bound(const iso_domain *domain, const int *index, iso_element *out);
/* Sets it all, for an element that has material. */
iso_status iso_element_measure(const iso_glued *m, const iso_domain *domain, const int *index, iso_material *material,
                               iso_element *out, iso_error *err);
/* The size of the element along a unit vector. */
double iso_element_size(const iso_element *e, const double direction[3]);

#endif
