/* Spectra, peaks and histories as CSV (RFC 4180). Every row starts with its run, if the job is a sweep, and its method.
 */
#ifndef SERVER_CSV_H
#define SERVER_CSV_H

#include <cjson/cJSON.h>
#include <stdbool.h>
#include <stdio.h>

enum { CSV_NO_RUN = -1 };

typedef struct {
    int run; /* CSV_NO_RUN outside a sweep */
    int method;
    char label[1024];
} csv_row_start;

csv_row_start csv_row_start_of(int run, int method, const char *label);
void csv_write_row_start(FILE *out, const csv_row_start *start);
/* The names of the columns that csv_write_row_start fills. */
void csv_write_heading_start(FILE *out, bool is_sweep);

void csv_write_spectrum_heading(FILE *out, bool is_sweep);
/* A NaN gives an empty cell. */
void csv_write_eigenvalue(FILE *out, const csv_row_start *start, const char *part, int index, double eigenvalue,
                          double fidelity);

typedef struct {
    const char *quantity, *singular; /* the latter may be NULL */
    double value, time, point[3];    /* NaN for a coordinate that the model lacks */
} csv_peak;

/* From a member of a result's `peaks`, which keeps the strings. */
csv_peak csv_peak_of(const cJSON *member);
void csv_write_peak_heading(FILE *out, bool is_sweep);
void csv_write_peak(FILE *out, const csv_row_start *start, const csv_peak *peak);

/* The tables of a result document, the same as those that a server makes from its database. False means no memory. */
bool csv_write_spectra(FILE *out, const cJSON *result);
bool csv_write_peaks(FILE *out, const cJSON *result);
bool csv_write_histories(FILE *out, const cJSON *result);

#endif
