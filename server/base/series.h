/* A method's history as named columns of numbers, for the database and for CSV. */
#ifndef SERVER_SERIES_H
#define SERVER_SERIES_H

#include <cjson/cJSON.h>
#include <stdbool.h>

/* One component of one series. A history's arrays are kept as text, so a column is a cursor into that text. */
typedef struct {
    char name[64];    /* such as "energy", "probe0_stress_xy" or "support1_force_z" */
    const char *rest; /* the text that has not been read */
    int skipped;      /* how many numbers of other components come before the next sample */
    int width;        /* numbers in each sample of the series */
    char *printed;    /* the text, if it had to be made; held by the series' first column */
} series_column;

typedef struct {
    series_column *columns;
    size_t count;
} series_table;

/* `history` may be NULL, and must outlive the table. False means no memory; release the table either way. */
bool series_open(const cJSON *history, series_table *table);
/* The length of the column's next sample, a number or null, which *text then points at. 0 after the last. */
size_t series_next(series_column *column, const char **text);
void series_release(series_table *table);

#endif
