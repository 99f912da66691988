/* Numbers and lines of decoded text, whatever the locale and the line ends. */
#ifndef ISO_SCANNER_H
#define ISO_SCANNER_H

#include "core/base/error.h"

typedef struct {
    const char *at; /* in a NUL-terminated text */
    size_t line;
    const char *comments; /* the characters that start a comment, which runs to the end of its line */
} iso_scanner;

#define iso_refuse_line(err, line, format, ...) iso_refuse(err, "", "line %zu: " format, (size_t)(line), ##__VA_ARGS__)

/* Skips blanks and a comment, and tells whether the line has more. */
bool iso_scan_in_line(iso_scanner *s);
/* Skips line ends too, and tells whether the text has more. */
bool iso_scan_in_text(iso_scanner *s);
/* Moves to the end of the line. */
void iso_scan_skip_line(iso_scanner *s);

bool iso_scan_at_number(const iso_scanner *s);
/* Reads the word at the scanner as a finite number: 1, -.5, 1e-3, 1.0D-3 or 1/3. */
iso_status iso_scan_number(iso_scanner *s, double *value, iso_error *err);

/* A list that grows with what is really there, never with what a header claims. */
typedef struct {
    size_t count;
    double *values; /* the owner frees it */
} iso_numbers;

iso_status iso_numbers_add(iso_numbers *list, double value, iso_error *err);
/* Appends the numbers on the rest of the line. */
iso_status iso_scan_row(iso_scanner *s, iso_numbers *list, iso_error *err);
bool iso_is_whole(double value, double low, double high);

/* How many bytes of `text`, up to the first of `stops`, a message should quote. */
int iso_quote_length(const char *text, const char *stops);

#endif
