/* The error of a part's frequencies has two signs. A computed mode leaves a traction on the free faces, whose energy is
 * in near proportion to the error; it also betrays holes and grooves far smaller than a cell, which no comparison of
 * grids can. What that does not explain of a frequency's change since a coarser grid is extrapolated, and added. */
#include "core/planner/grid/trial.h"

#include <math.h>

/* The error over iso_trial.traction, on real parts: its median, and a bound that four in five keep to. */
static const double PER_TRACTION = 0.062, EXPLAINED_PER_TRACTION = 0.075;
/* The rest is taken to fall as this power of the cell size, which is that of a sharp inner corner. */
static const double REST_ORDER = 1.5;
/* Grids closer than this differ mostly by where their planes happen to fall. */
static const double LEAST_RATIO = 1.4;

static double unexplained(const iso_trial *coarse, const iso_trial *fine, int mode)
{
    if (coarse == fine || mode >= coarse->count) return 0;
    const double fall = coarse->omega[mode] / fine->omega[mode] - 1;
    const double explained = EXPLAINED_PER_TRACTION * fmax(coarse->traction[mode] - fine->traction[mode], 0);
    const double rest = fall < 0 ? -fall : fmax(fall - explained, 0); /* a support's springs stiffen with the grid */
    return rest / (pow(coarse->cell_size / fine->cell_size, REST_ORDER) - 1);
}

/* The traction scatters with where a grid's planes fall, far more than the error does. So it is averaged with what the
 * grid before foretells. That one may have bridged a slit or missed a hole, and has only a small say. */
static double steady_traction(const iso_trial *before, const iso_trial *fine, int mode)
{
    static const double MOST_SAY = 1.15;
    const double own = fine->traction[mode];
    if (mode >= before->count || !(own > 0)) return own;
    const double foreseen = before->traction[mode] * pow(fine->cell_size / before->cell_size, ISO_GRID_ORDER);
    return own * fmin(fmax(sqrt(foreseen / own), 1 / MOST_SAY), MOST_SAY);
}

double iso_grid_error(const iso_trial *trials, size_t count)
{
    const iso_trial *fine = &trials[count - 1], *before = count > 1 ? fine - 1 : fine, *coarse = fine;
    while (coarse > trials && coarse->cell_size < LEAST_RATIO * fine->cell_size)
        coarse--;
    double error = 0;
    for (int mode = 0; mode < fine->count; mode++)
        error = fmax(error, PER_TRACTION * steady_traction(before, fine, mode) + unexplained(coarse, fine, mode));
    return error;
}
