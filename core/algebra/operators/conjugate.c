#include "core/algebra/operators/conjugate.h"

#include "core/base/numbers.h"

#include <string.h>

bool iso_conjugate_gradients(const iso_conjugate_problem *problem, const double *b, double *x)
{
    const size_t n = problem->n, pitch = iso_pitch(n);
    double *r = memcpy(problem->work, b, n * sizeof *b), *z = r + pitch, *direction = z + pitch;
    double energy = 0, before = 1;
    memset(x, 0, n * sizeof *x);
    for (int turn = 0; turn < problem->most_turns; turn++) {
        if (!problem->precondition(problem->context, r, z)) return false;
        const double size = iso_dot(n, r, z); /* about the energy of the error */
        if (size <= problem->tolerance * problem->tolerance * energy) return true;
        problem->machine->kernels->combine((iso_rows){z, (ptrdiff_t)pitch, turn ? 2 : 1}, (double[]){1, size / before},
                                           n, direction, false);
        problem->apply(problem->context, direction, z);
        const double step = size / iso_dot(n, direction, z);
        if (!(step > 0)) return false;
        iso_add(n, step, direction, x);
        iso_add(n, -step, z, r);
        energy += step * size;
        before = size;
    }
    return false;
}
