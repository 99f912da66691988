/* A vector that depends on time: a sum of terms G(t) times the integral of F against each basis function.
 * An F that does not mention t is integrated once. */
#ifndef ISO_FORCING_H
#define ISO_FORCING_H

#include "core/discretisation/glued/assembly/integrator.h"
#include "core/discretisation/model/model.h"

typedef struct iso_forcing iso_forcing;

/* On the model's unknowns first .. first + count, which it numbers from 0; NULL if there is no memory. */
iso_forcing *iso_forcing_create(const iso_model *model, size_t first, size_t count);
void iso_forcing_free(iso_forcing *f);
bool iso_forcing_is_empty(const iso_forcing *f);

typedef struct {
    size_t count;
    const iso_domain *domains;
    unsigned components; /* those that a vector's entries stand for, as bits */
    unsigned acting;     /* those of them to act on */
    bool by_density;
} iso_support;

/* Regions for some sides, which live as long as the forcing. */
iso_status iso_forcing_sides(iso_forcing *f, const iso_side *sides, size_t count, iso_support *out, iso_error *err);
/* `pointer` locates the load, for the errors that it may cause now or later. */
iso_status iso_forcing_add(iso_forcing *f, const iso_load *load, const iso_support *support, const char *pointer,
                           iso_error *err);
/* out = factor times the vector at this time. */
iso_status iso_forcing_evaluate(iso_forcing *f, double time, double factor, double *out, iso_error *err);

#endif
