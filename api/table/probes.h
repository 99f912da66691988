#ifndef API_TABLE_PROBES_H
#define API_TABLE_PROBES_H

#include "api/table/layout.h"

/* A table of the peaks at a result's probes; nothing if it has none. */
void api_print_probes(api_text *out, const cJSON *result);

#endif
