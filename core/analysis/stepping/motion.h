/* Prescribed displacements g. They act on the body through a stiffness and a mass: the load loses K_g g + M_g g'', and
 * the damping of the same two terms.
 *
 * On a side, the driven unknowns are the L2 projection of g, and K_g and M_g are their consistent couplings. On a cut,
 * K_g and M_g are the negatives of the springs and their ballast. */
#ifndef ISO_MOTION_H
#define ISO_MOTION_H

#include "core/analysis/recording/recorder.h"

/* One of those two kinds. A state of it holds K_g g and M_g g on some rows, and then the driven unknowns. */
typedef struct {
    iso_loading *loading;
    bool on_springs;
    size_t steps;
    double dt, alpha, beta; /* the last two multiply the mass and the stiffness in the damping */

    size_t free_rows, rows, size; /* after the free rows come the driven ones or, on springs, a forcing's tail */
    int *unknown;                 /* of each free row */
    double *memory, *before, *now, *after, *force, *earlier_force;

    iso_operator *boundary_mass; /* on a side */
    iso_solver *solver;
    iso_entries stiffness, mass; /* between rows, the later of which is driven */
    double *right;
    double *pitch, *image, *spare; /* on springs: for each free row, their stiffness over their ballast */
} iso_motion;

/* At step 0. Release it even after a failure. If nothing moves, `rows` is 0 and the rest does nothing. */
iso_status iso_motion_init(iso_motion *m, iso_loading *loading, bool on_springs, double dt, size_t steps, double alpha,
                           double beta, iso_error *err);
void iso_motion_release(iso_motion *m);
void iso_motion_keep(iso_motion *m, iso_state *state);
/* On to this step, which is the next. */
iso_status iso_motion_advance(iso_motion *m, size_t step, iso_error *err);

/* The vectors of a stepper at a step: u, v half a step before, and -a. */
typedef struct {
    double *displacement, *velocity, *response;
} iso_kinematics;

/* residual += what the load loses. Returns the mean power of the motion since the last step, given v meanwhile. */
double iso_motion_resist(const iso_motion *m, const double *velocity, double *residual);
/* lift += M_g g, or M_g g'. */
void iso_motion_lift(const iso_motion *m, bool of_velocity, double *lift);
/* Sets the entries of the driven unknowns, which follow the free ones. */
void iso_motion_drive(const iso_motion *m, const iso_kinematics *k);
/* Adds what moved springs would exert on a body at rest to the rows of the supports' forces. */
void iso_motion_push(const iso_motion *m, double *forces);

/* The energies of the free unknowns are not those of the body. These give the difference, and that in the rate of
 * dissipation, which the motion pays for too. */
iso_energies iso_motion_energies(iso_motion *m, const iso_kinematics *k);
double iso_motion_damping_power(iso_motion *m, const iso_kinematics *k);

#endif
