#include "core/discretisation/glued/drawing/lattice.h"

#include <math.h>
#include <stdlib.h>

/* By dimension: the fewest cells across a patch at full detail, so that a bend looks smooth and a trim is seen. */
static const int least_if_curved[] = {0, 256, 48, 24}, least_if_trimmed[] = {0, 1024, 128, 40};

/* One direction of a lattice: each span of `basis`, or the whole range if that is NULL, in equal parts. */
typedef struct {
    const iso_basis *basis;
    int spans, parts;
} division;

/* Lines follow the elements' edges while there are enough of them, and then the map's knots, where it may
 * have kinks. */
static division divide(const iso_space *space, size_t patch, int axis, double detail)
{
    const iso_geometry *geometry = space->geometry;
    const iso_basis *field = &space->patches[patch].basis[axis], *map = &geometry->patches[patch].basis[axis];
    const int elements = iso_basis_breaks(field, NULL), spans = iso_basis_breaks(map, NULL);
    double least = map->degree > 1 || field->degree > 1 ? least_if_curved[geometry->dim] : 1;
    if (iso_geometry_trim_of(geometry, patch)) least = least_if_trimmed[geometry->dim];
    const double parts = fmax(2 * fmax(field->degree, map->degree) - 1, ceil(least / elements));
    const int cells = (int)fmax(1, fmin(detail * parts * elements, 1e9));
    if (cells >= elements) return (division){field, elements, cells / elements};
    if (cells >= spans) return (division){map, spans, cells / spans};
    return (division){NULL, 1, cells};
}

static double count_points(const iso_space *space, bool skin, double detail)
{
    double total = 0;
    for (size_t patch = 0; patch < space->geometry->patch_count; patch++) {
        double all = 1, interior = 1;
        for (int a = 0; a < space->geometry->dim; a++) {
            const division d = divide(space, patch, a, detail);
            all *= d.spans * d.parts + 1;
            interior *= d.spans * d.parts - 1;
        }
        /* The skin of a trimmed solid takes a search of its interior, which is charged at a fraction. */
        if (skin) all -= iso_geometry_trim_of(space->geometry, patch) ? 0.875 * interior : interior;
        total += all;
    }
    return total;
}

double iso_lattice_detail(const iso_space *space, bool skin, double budget)
{
    if (count_points(space, skin, 1) <= budget) return 1;
    double fits = 1e-9, exceeds = 1;
    while (exceeds > 1.01 * fits) {
        const double middle = sqrt(fits * exceeds);
        *(count_points(space, skin, middle) <= budget ? &fits : &exceeds) = middle;
    }
    return fits;
}

bool iso_lattice_init(iso_lattice *lattice, const iso_space *space, size_t patch, double detail)
{
    *lattice = (iso_lattice){0};
    for (int a = 0; a < 3; a++) {
        const division d = a < space->geometry->dim ? divide(space, patch, a, detail) : (division){NULL, 0, 1};
        const iso_basis *map = &space->geometry->patches[patch].basis[a];
        lattice->cells[a] = d.spans * d.parts;
        double *lines = lattice->lines[a] = calloc(lattice->cells[a] + 1, sizeof *lines);
        if (!lines) return false;
        lines[0] = d.spans ? map->knots[0] : 0.5;
        if (d.spans) lines[1] = map->knots[map->count];
        if (d.basis) iso_basis_breaks(d.basis, lines);
        /* From the end, so that the breaks are read before they are overwritten. */
        for (int span = d.spans - 1; span >= 0; span--) {
            const double from = lines[span], to = lines[span + 1];
            lines[(span + 1) * d.parts] = to;
            for (int k = 1; k < d.parts; k++)
                lines[span * d.parts + k] = from + (to - from) * k / d.parts;
        }
    }
    return true;
}

void iso_lattice_release(iso_lattice *lattice)
{
    for (int a = 0; a < 3; a++)
        free(lattice->lines[a]);
}
