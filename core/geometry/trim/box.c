#include "core/geometry/trim/box.h"

#include "core/base/numbers.h"

#include <stdlib.h>
#include <string.h>

int iso_bounds_axes(const iso_bounds *box, int axes[3])
{
    int count = 0;
    for (int a = 0; a < 3; a++)
        if (box->high[a] > box->low[a]) axes[count++] = a;
    return count;
}

double iso_bounds_measure(const iso_bounds *box)
{
    double measure = 1;
    for (int a = 0; a < 3; a++)
        if (box->high[a] > box->low[a]) measure *= iso_bounds_width(box, a);
    return measure;
}

iso_bounds iso_bounds_face(const iso_bounds *box, int axis, int end)
{
    iso_bounds face = *box;
    face.low[axis] = face.high[axis] = end ? box->high[axis] : box->low[axis];
    return face;
}

size_t iso_divide(double *positions, size_t count, double low, double high, double snap)
{
    iso_sort(count, positions);
    size_t kept = 0;
    double previous = low;
    for (size_t i = 0; i < count; i++) {
        if (positions[i] - previous <= snap || high - positions[i] <= snap) continue;
        previous = positions[i];
        positions[kept++] = previous;
    }
    memmove(positions + 1, positions, kept * sizeof *positions);
    positions[0] = low;
    positions[kept + 1] = high;
    return kept + 1;
}
