/* Patches and their sides as an atlas, whose cells are the elements. */
#ifndef ISO_CHARTS_H
#define ISO_CHARTS_H

#include "core/discretisation/features/atlas.h"
#include "core/discretisation/glued/assembly/domain.h"

/* The domains must outlive it. */
iso_atlas iso_domain_atlas(const iso_domain *domains, size_t count);
/* The element that holds some parameters. */
void iso_domain_element_at(const iso_domain *domain, const double u[3], int element[ISO_MAX_DIM]);

#endif
