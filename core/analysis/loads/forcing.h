/* A vector that depends on time: a sum of terms, each a function of time times the integral of a field against every
 * basis function. A field in both position and time that is no sum of such products is integrated again whenever it is
 * needed.
 *
 * After its n entries the vector has a tail of figures that are linear in the loads: what they add to each row of the
 * supports' forces, and then to each component of the probes' accelerations. */
#ifndef ISO_FORCING_H
#define ISO_FORCING_H

#include "core/analysis/loads/averaging.h"
#include "core/analysis/loads/load_vector.h"
#include "core/analysis/loads/supports.h"

/* Where a load acts, and how. */
typedef struct {
    iso_measure over;
    size_t condition;
    unsigned components; /* those that a vector's entries stand for, as bits */
    unsigned acting;     /* those of them to act on */
    bool inward;
    double factor;
    const iso_probe *point; /* if not NULL, the load acts at this point instead, whose coordinates are x */
    double x[3];
    bool of_base; /* the load is the acceleration of the base, and the probes are to feel it */
} iso_placing;

typedef struct {
    iso_signal signal;
    iso_averaging averaging;
    iso_load_vector vector; /* with its tail; empty if there is an integral */
    iso_integral *integral;
    double weight, earlier_weight; /* at the step in hand, and at the one before */
    iso_placing placing;
    const iso_term *given;
    int component; /* the one that the signal belongs to; -1 for all */
    int product;   /* of that component's expression, from 1, if it was taken apart */
    char pointer[96];
} iso_forcing_term;

/* Start from (iso_forcing){model, supports, n}, with `probes` and `probe_count` if it may have a base's acceleration.
 * The n entries are the free unknowns, or the driven ones if the loads are over ISO_OVER_TRACE. */
typedef struct {
    iso_model *model;
    const iso_supports *supports;
    size_t n;
    size_t probe_count;
    const double *probes;

    size_t count;
    iso_forcing_term *terms;
    char latest[48];     /* the pointer of the load that was added last, */
    size_t first_latest; /* and its first term */
    double *field;
    double *varying, *earlier_varying; /* the sum of the terms that have an integral; NULL if none has */
} iso_forcing;

void iso_forcing_release(iso_forcing *f);

static inline size_t iso_forcing_tail(const iso_forcing *f)
{
    return (f->supports->count + f->probe_count) * f->model->components;
}

/* `pointer` locates the load, for the errors that it may cause now or later. */
iso_status iso_forcing_add(iso_forcing *f, const iso_load *load, const iso_placing *placing, const char *pointer,
                           iso_error *err);
/* The same for the value of a boundary condition. The placing's condition says which. */
iso_status iso_forcing_add_condition(iso_forcing *f, iso_placing placing, iso_error *err);
/* Follows the last addition, for a run that ends then. */
iso_status iso_forcing_complete(iso_forcing *f, double end, iso_error *err);
/* out += factor times a term's integral at this time. */
iso_status iso_forcing_integrate(iso_forcing *f, const iso_forcing_term *t, double time, double factor, double *out,
                                 iso_error *err);
/* The refusal of a term whose function of time is not finite. */
iso_status iso_forcing_not_finite(const iso_forcing_term *t, double time, iso_error *err);

#endif
