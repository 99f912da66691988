/* The largest values of a run: over the whole body, at the probes and at the supports. */
#ifndef API_PEAKS_H
#define API_PEAKS_H

#include "api/table/layout.h"

void api_print_peaks(api_text *out, const cJSON *result);

#endif
