/* The masses that a method may use: their names, their order, and how each is made. */
#ifndef ISO_FAMILIES_H
#define ISO_FAMILIES_H

#include "core/base/bands.h"
#include "core/discretisation/model/model.h"
#include "isodyn/method.h"

enum { ISO_MASS_NAME = 24, ISO_MAX_LADDER = 16 };

typedef struct {
    int bands[ISO_MAX_DIM]; /* all 1 for a corrected mass, and 0 in a direction that the model lacks */
    bool corrected;
    int corrections;
} iso_mass;

/* The mass that a specification names. */
iso_mass iso_mass_of(const iso_method_spec *spec, int dim);
/* The name that iso_mass_read reads, or "bands-i-j-k" if there is none. */
void iso_mass_name(const iso_mass *mass, int dim, char name[ISO_MASS_NAME]);

static inline bool iso_mass_is_consistent(const iso_mass *mass)
{
    return iso_bands_all(mass->bands, ISO_MAX_DIM, 0);
}

/* Makes P, which may borrow from the model, and gives the stiffness that goes with it, which is the model's to free.
 * The error pointer is empty. */
iso_status iso_mass_make(iso_model *model, const iso_mass *mass, iso_operator **out, iso_operator **stiffness,
                         iso_error *err);

/* The masses worth trying on a model: row-sum first, each family from its most lumped member, and the consistent mass
 * last. Returns how many. */
int iso_mass_ladder(const iso_model *model, iso_mass ladder[ISO_MAX_LADDER]);
/* Whether one mass is known to be at least as large as another. */
bool iso_lumps_more(const iso_mass *mass, const iso_mass *than);

#endif
