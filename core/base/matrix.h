/* The inside of a symmetric sparse matrix. */
#ifndef ISO_MATRIX_H
#define ISO_MATRIX_H

#include "isodyn/matrix.h"

/* How the entries were rounded in a file. Zeros stand for none. */
typedef struct {
    int digits;                /* significant ones */
    double absolute, relative; /* bounds on an entry's error */
} iso_rounding;

bool iso_is_rounded(iso_rounding rounding);
/* The most by which an entry may differ from the true one. */
double iso_rounding_error(iso_rounding rounding, double value);

/* The lower triangle by columns, with ascending rows and no entry twice: the layout of CHOLMOD's long interface. */
struct iso_matrix {
    size_t n;
    long *start, *row; /* column j holds the entries start[j] .. start[j + 1] */
    double *value;
    /* Of a matrix from a file: */
    iso_rounding rounding;
    bool open_ended; /* the file states no size, so that empty rows may follow its last */
    bool *cleared;   /* the rows that were cleared while their columns were not, to fix an unknown; may be NULL */
};

/* Entries of the lower triangle in any order; those at one place add up. */
typedef struct {
    size_t count, capacity;
    int *row, *column;
    double *value;
    bool failed; /* an addition found no memory; iso_matrix_from_entries reports it */
} iso_entries;

/* (i, j) and (j, i) are the same entry. */
void iso_entries_add(iso_entries *entries, int i, int j, double value);
void iso_entries_release(iso_entries *entries);
/* Releases the entries, even on failure. */
iso_status iso_matrix_from_entries(size_t n, iso_entries *entries, iso_matrix **out, iso_error *err);

typedef void iso_visitor(void *context, int i, int j, double value);
/* Calls visit for the non-zero entries, with i >= j. */
void iso_matrix_visit(const iso_matrix *a, iso_visitor *visit, void *context);
double iso_matrix_diagonal(const iso_matrix *a, size_t j);
/* Adds the first `count` entries of the diagonal. */
void iso_matrix_add_diagonal(const iso_matrix *a, size_t count, double *diagonal);
/* y = A x. */
void iso_matrix_apply(const iso_matrix *a, const double *restrict x, double *restrict y);
iso_status iso_matrix_write(const iso_matrix *a, const char *path, iso_error *err);

#endif
