/* Units of measurement, through UDUNITS-2. Its database is read when a job first names a unit. */
#ifndef API_UNITS_H
#define API_UNITS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    API_RATIO,
    API_LENGTH,
    API_TIME,
    API_RATE,
    API_MASS,
    API_DENSITY,
    API_VELOCITY,
    API_ACCELERATION,
    API_FORCE,
    API_PRESSURE,
    API_FORCE_DENSITY
} api_dimension;

/* Such as "an acceleration, in m/s^2 or a unit such as g". */
const char *api_dimension_phrase(api_dimension dimension);

typedef enum { API_UNIT_FITS, API_UNIT_MISFITS, API_UNIT_UNKNOWN, API_UNITS_MISSING } api_unit_verdict;

/* If the unit has that dimension, sets *factor to its size in SI. For an acceleration, `g` is standard gravity. */
api_unit_verdict api_unit_factor(const char *unit, api_dimension dimension, double *factor);
/* Says why the unit was not taken, and what would be. */
void api_unit_explain(api_unit_verdict verdict, const char *unit, api_dimension dimension, char *text, size_t size);

/* Reads a finite decimal number, whatever the locale. Returns what follows it, or NULL if the text starts with none. */
const char *api_scan_number(const char *text, double *value);

#endif
