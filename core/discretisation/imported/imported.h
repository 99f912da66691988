/* The steps that turn another code's matrices into a model. */
#ifndef ISO_IMPORTED_H
#define ISO_IMPORTED_H

#include "core/discretisation/model/model.h"

/* Numbers the unknowns, leaving out those that the other code has fixed but kept, and warns of them. */
iso_status iso_imported_number(iso_model *m, const iso_matrix *stiffness, const iso_matrix *mass, iso_error *err);

/* Refuses a mass that is not positive definite, and a stiffness that is indefinite by more than its rounding explains.
 * Warns if the rounding of the two files leaves the lowest eigenvalues uncertain. */
iso_status iso_imported_check(iso_model *m, iso_rounding stiffness, iso_rounding mass, iso_error *err);

#endif
