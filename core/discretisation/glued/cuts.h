/* Conditions on the cuts of trimmed patches, and the ties of their light functions. The folder cuts/ implements it. */
#ifndef ISO_GLUED_CUTS_H
#define ISO_GLUED_CUTS_H

#include "core/discretisation/glued/glued.h"

bool iso_condition_names_cut(const iso_condition *condition);
/* Sets the `cut` of each selection whose condition names one. It refuses a selector that finds nothing. */
iso_status iso_glued_find_cuts(iso_glued *m, iso_error *err);
void iso_cut_surface_free(iso_cut_surface *surface);

/* Adds the springs of the held cuts to K, and makes their ballast. */
iso_status iso_glued_hold_cuts(iso_glued *m, iso_error *err);
/* M += density times the integrals of B_i B_j over a surface. */
iso_status iso_glued_load_cut(iso_glued *m, const iso_cut_surface *surface, double density, iso_error *err);
/* The components that springs hold at a point of the boundary, as bits. */
unsigned iso_glued_held_on_cut(const iso_glued *m, size_t patch, const double *u);

/* The part of an integral over a surface, springs or a ballast that lies on the cut. Leaves *out NULL if none does. */
iso_status iso_glued_cut_integral(const iso_glued *m, const iso_integral_spec *spec, iso_integral **out,
                                  iso_error *err);

/* The entries of the kind's table. */
bool iso_glued_holds(const iso_model *model, size_t condition);
iso_status iso_glued_tie(const iso_model *model, double *sums, iso_entries *ties, iso_error *err);

#endif
