/* Stress from displacement. Its components are xx, yy, zz, xy, yz and zx. */
#ifndef ISO_STRESS_H
#define ISO_STRESS_H

#include "core/discretisation/model/medium.h"
#include "core/discretisation/model/model.h"

/* The constants of Lame, and the lambda of the stress zz, which is 0 in plane stress. */
typedef struct {
    double mu, lambda, lambda_zz;
} iso_moduli;

/* A point of the boundary may have no valid material, though every point inside has. It is given no stress. */
iso_moduli iso_moduli_at(const iso_medium *medium, const double x[3]);
/* Adds the stress of a displacement along one axis that has this gradient. */
void iso_add_stress(iso_moduli moduli, int component, const double gradient[3], double stress[ISO_STRESSES]);

/* The components lie `stride` apart. */
static inline double iso_von_mises_square(const double *s, size_t stride)
{
    const double xx = s[0], yy = s[stride], zz = s[2 * stride];
    const double xy = s[3 * stride], yz = s[4 * stride], zx = s[5 * stride];
    return ((xx - yy) * (xx - yy) + (yy - zz) * (yy - zz) + (zz - xx) * (zz - xx)) / 2 +
           3 * (xy * xy + yz * yz + zx * zx);
}

#endif
