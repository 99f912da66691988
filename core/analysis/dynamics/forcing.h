/* A vector that depends on time: a sum of terms G(t) times the integral of F against each basis function.
 * An F that does not mention t is integrated once. */
#ifndef ISO_FORCING_H
#define ISO_FORCING_H

#include "core/discretisation/model/model.h"

typedef struct iso_forcing iso_forcing;

/* With `count` entries: the free unknowns, or the driven ones. NULL if there is no memory. */
iso_forcing *iso_forcing_create(const iso_model *model, size_t count);
void iso_forcing_free(iso_forcing *f);
bool iso_forcing_is_empty(const iso_forcing *f);

typedef struct {
    iso_measure over;
    size_t condition;
    unsigned components; /* those that a vector's entries stand for, as bits */
    unsigned acting;     /* those of them to act on */
} iso_support;

/* `pointer` locates the load, for the errors that it may cause now or later. */
iso_status iso_forcing_add(iso_forcing *f, const iso_load *load, iso_support support, const char *pointer,
                           iso_error *err);
/* The same for the value of a boundary condition, on the `acting` ones of its components. */
iso_status iso_forcing_add_condition(iso_forcing *f, size_t condition, iso_measure over, unsigned acting,
                                     iso_error *err);
/* out = factor times the vector at this time. */
iso_status iso_forcing_evaluate(iso_forcing *f, double time, double factor, double *out, iso_error *err);

#endif
