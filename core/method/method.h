/* The inside of a method, and the stages that build one. */
#ifndef ISO_METHOD_H
#define ISO_METHOD_H

#include "core/base/state.h"
#include "core/method/deflation/deflation.h"
#include "core/method/masses/families.h"

enum { ISO_CHECKED_MODES = 10 };
#define ISO_USUAL_MASS_ACCURACY 0.01
#define ISO_FALSE_MODE 0.25 /* a mode with less fidelity than this is lumping's invention */

struct iso_method {
    iso_model *model;
    iso_method_spec spec; /* with the defaults filled in */
    iso_mass family;
    iso_operator *mass, *stiffness; /* P, and the model's K with any ties that come with it */
    iso_pencil pencil;
    iso_deflation_run deflation;
    iso_method_info info;
    bool bounded;          /* info.lambda_max is final, and the deflation in place */
    iso_known_modes known; /* of the pencil as it is now, or with a `count` of 0, before its deflation */
    double *outliers;
    iso_candidate candidates[ISO_MAX_LADDER];
    char reason[320];
    iso_warnings warnings;
};

/* Lumps the mass. The error pointer is relative to the method, here and below. */
iso_status iso_method_begin(iso_model *model, const iso_method_spec *spec, const iso_mass *mass, iso_method **out,
                            iso_error *err);
/* About how many solves with P the method will see. */
double iso_method_solves(const iso_method *m);
/* Factorises P, and sets info.lambda_max to a bound for the undeflated pencil. */
iso_status iso_method_estimate(iso_method *m, double tolerance, iso_error *err);
/* The same to the method's own tolerance, as the start of its deflation. */
iso_status iso_method_bound(iso_method *m, iso_error *err);
/* Then deflates to m->deflation.spec.rank, which must no longer be open, and bounds the result. */
iso_status iso_method_deflate(iso_method *m, iso_error *err);

/* A method gives each warning once. */
bool iso_has_warning(const iso_warnings *list, const char *code);

/* The number of steps; with no end time, those in a unit of time. */
double iso_steps(const iso_horizon *horizon, double lambda_max);

/* Lets a new method's pencil use the model's multigrid cycle and known modes. */
void iso_method_equip_pencil(iso_method *m);
/* At least the `count` lowest modes, ascending. The method keeps them, until the next call; rough ones may follow. */
iso_status iso_method_low_modes(iso_method *m, int count, double tolerance, const iso_modes **out, iso_error *err);
/* The same for the consistent mass, kept by the model, so that every method starts from them. `start_from` is NULL, or
 * another model of the same geometry and physics that has some. */
iso_status iso_model_low_modes(iso_model *model, const iso_model *start_from, int count, double tolerance,
                               const iso_modes **out, iso_error *err);
/* Saves or restores what that has left in the model. */
void iso_model_keep_low_modes(iso_model *model, iso_state *state);
/* Solves K x = f among the motions that are orthogonal to some modes, which must hold all the rigid ones. The tolerance
 * is of the error in the energy norm. */
iso_status iso_method_static_solve(iso_method *m, const iso_modes *without, const double *f, double tolerance,
                                   double *x, iso_error *err);

/* A copy of the lowest modes, and the fidelity u'Mu / u'Pu of each. Release them even after a failure. */
typedef struct {
    iso_modes modes;
    double *fidelity;
} iso_low_modes;
iso_status iso_low_modes_find(iso_method *m, int count, double tolerance, iso_low_modes *out, iso_error *err);
void iso_low_modes_release(iso_low_modes *low);
/* The first mode that lumping made up; negative if there is none. */
int iso_first_false_mode(const iso_low_modes *low);
/* Warns, once, if there is one. */
iso_status iso_warn_of_false_modes(iso_method *m, const iso_low_modes *low, iso_error *err);
/* True if a look along the cuts rules them out among the `count` lowest modes; false if it cannot tell. */
bool iso_cuts_are_harmless(const iso_method *m, int count);
/* Looks for them unasked, where they are likely: on a lumped trimmed model. */
iso_status iso_guard_low_modes(iso_method *m, iso_error *err);

#endif
