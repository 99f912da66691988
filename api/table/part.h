/* A part and its grid, for a terminal. */
#ifndef API_TABLE_PART_H
#define API_TABLE_PART_H

#include "api/table/layout.h"

/* A line for each of a result's or a summary's `part` and `grid`, if it has them. */
void api_print_part(api_text *out, const cJSON *document);
/* A summary's solids and faces, and those that its conditions select. */
void api_print_faces(api_text *out, const cJSON *summary);

#endif
