/* Two columns of numbers, as a spreadsheet or an instrument saves them. */
#ifndef API_SHEET_H
#define API_SHEET_H

#include "api/sheet/numerals.h"

enum { API_MAX_SHEET_ROWS = 1000000, API_HEADING_ROWS = 2 };

/* A row above the numbers. */
typedef struct {
    size_t line;
    char cells[2][96];
    char whole[192]; /* instead, if it has more than two cells */
} api_heading;

typedef struct {
    size_t count;
    double *rows;  /* two numbers each */
    size_t *lines; /* of each row, from 1 */
    int heading_count;
    api_heading headings[API_HEADING_ROWS]; /* upwards from the numbers: a row of units may follow one of names */
    char fault[384];                        /* empty if there was no memory */
} api_sheet;

/* `text` is UTF-8, and is overwritten. Release the sheet even after a failure. */
bool api_sheet_read(char *text, api_sheet *sheet);
void api_sheet_release(api_sheet *sheet);

#endif
