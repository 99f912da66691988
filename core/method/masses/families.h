/* The names of the masses. */
#ifndef ISO_FAMILIES_H
#define ISO_FAMILIES_H

#include "core/base/bands.h"

enum { ISO_MASS_NAME = 24 };

/* The name that iso_mass_bands reads, or "bands-i-j-k" if there is none. */
void iso_mass_name(const int *bands, int dim, char name[ISO_MASS_NAME]);

#endif
