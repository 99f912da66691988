/* Physical constants, which a job may write with their units. They are read as SI. */
#ifndef API_QUANTITIES_H
#define API_QUANTITIES_H

#include "api/job/reader.h"
#include "api/units/units.h"

/* A number, or a string such as "2 ms". */
double api_read_quantity(api_reader *r, const cJSON *value, api_dimension dimension);
double api_read_positive_quantity(api_reader *r, const cJSON *value, api_dimension dimension);
/* Whether the value is a number with a unit, rather than a number or an expression. */
bool api_has_unit(const cJSON *value);
/* A number, an expression in the variables listed or a quantity, as text. */
const char *api_read_coefficient(api_reader *r, const cJSON *value, const char *variables, api_dimension dimension);
/* The metres in a unit such as "mm"; 0 if the value is absent. */
double api_read_length_unit(api_reader *r, const cJSON *value);

#endif
