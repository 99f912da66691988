/* The parameter lines on which a patch is sampled. */
#ifndef ISO_LATTICE_H
#define ISO_LATTICE_H

#include "core/discretisation/glued/space/space.h"

/* A direction that the patch lacks has no cells and one line. */
typedef struct {
    int cells[3];
    double *lines[3];
} iso_lattice;

/* The largest share of full detail, at most 1, at which the lattices of all patches have `budget` points or fewer. */
double iso_lattice_detail(const iso_space *space, bool skin, double budget);
/* Returns false for lack of memory. Release the lattice even then. */
bool iso_lattice_init(iso_lattice *lattice, const iso_space *space, size_t patch, double detail);
void iso_lattice_release(iso_lattice *lattice);

#endif
