/* The supports of a model, and how their forces on the body follow from its motion and its loads. */
#ifndef ISO_SUPPORTS_H
#define ISO_SUPPORTS_H

#include "core/base/csr.h"
#include "core/discretisation/model/model.h"

/* There is a row for each component of each Dirichlet condition. Its force is
 *     stiffness . u + mass . a - the load on the functions that it owns,
 * and, for springs that are moved, what they would exert on a body at rest. Starts as zeros, which is no supports. */
typedef struct {
    size_t count;
    size_t *conditions;
    iso_csr stiffness, mass; /* on the free and the driven unknowns */
    int *owner;              /* for each entry of a field: a row, or -1 */
} iso_supports;

/* Release it even after a failure. */
iso_status iso_supports_init(iso_supports *s, const iso_model *model, iso_error *err);
void iso_supports_release(iso_supports *s);

#endif
