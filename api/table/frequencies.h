/* The lowest frequencies of a result: the methods side by side, and one method's modes with their effective masses. */
#ifndef API_FREQUENCIES_H
#define API_FREQUENCIES_H

#include "api/table/layout.h"

void api_print_frequencies(api_text *out, const cJSON *result);
/* A cell with the method's lowest angular frequency, if it has one. Returns whether that was marked as false. */
bool api_add_first_frequency(api_grid *grid, const cJSON *method);
void api_explain_false_modes(api_text *out);

#endif
