/* What the header of a curve says: which column is the time, and in which units the two are. */
#ifndef API_HEADINGS_H
#define API_HEADINGS_H

#include "api/sheet/sheet.h"
#include "api/units/units.h"

typedef struct {
    int time_column;
    double time_factor, value_factor;   /* to SI; 1 with no unit */
    bool time_has_unit, value_has_unit; /* the second, one of the load's own dimension */
} api_columns;

/* `dimension` is that of the load. Returns false after filling sheet->fault. */
bool api_read_headings(api_sheet *sheet, api_dimension dimension, api_columns *out);

#endif
