/* Reads Matrix Market text. The two triangles are gathered apart, so that their agreement can be checked. */
#include "core/base/matrix.h"
#include "core/geometry/formats/scanner.h"
#include "isodyn/text.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Entries (i, j) and (j, i) may differ by this share of their size, or of sqrt(a_ii a_jj). */
#define SYMMETRY 1e-8

enum { ALWAYS_ALLOWED_ROWS = 4096 };

typedef struct {
    iso_scanner s;
    iso_error *err;
    bool array, symmetric;
    size_t n;
    double count;
    iso_entries lower, upper; /* the diagonal is in `lower` */
} reader;

/* Takes the next word of the banner, and gives its place among the NULL-terminated `choices`. */
static iso_status read_choice(reader *r, const char *const *choices, const char *expected, int *choice)
{
    iso_scan_in_line(&r->s);
    const size_t length = strcspn(r->s.at, " \t\r\n");
    for (*choice = 0; choices[*choice]; ++*choice) {
        if (strlen(choices[*choice]) != length || strncasecmp(r->s.at, choices[*choice], length) != 0) continue;
        r->s.at += length;
        return ISO_OK;
    }
    return iso_refuse_line(r->err, r->s.line, "the Matrix Market banner has \"%.*s\" where it needs %s",
                           iso_quote_length(r->s.at, " \t\r\n"), r->s.at, expected);
}

static iso_status read_banner(reader *r)
{
    static const char *const words[][4] = {{"%%MatrixMarket", "%MatrixMarket"},
                                           {"matrix"},
                                           {"coordinate", "array"},
                                           {"real", "integer", "double"},
                                           {"general", "symmetric", "hermitian"}};
    static const char *const expected[] = {"%%MatrixMarket", "matrix", "coordinate or array", "real or integer",
                                           "general or symmetric"};
    int choice[5] = {0};
    if (!iso_scan_in_text(&r->s)) return iso_refuse(r->err, "", "the matrix file is empty");
    for (int k = 0; k < 5; k++)
        if (read_choice(r, words[k], expected[k], &choice[k]) != ISO_OK) return ISO_EINPUT;
    r->array = choice[2];
    r->symmetric = choice[4];
    r->s.comments = "%";
    iso_scan_skip_line(&r->s);
    return ISO_OK;
}

static iso_status read_line(reader *r, int count, const char *what, double *values)
{
    int found = 0;
    for (iso_scan_in_text(&r->s); found < count && iso_scan_in_line(&r->s); found++)
        if (iso_scan_number(&r->s, &values[found], r->err) != ISO_OK) return ISO_EINPUT;
    if (found == count && !iso_scan_in_line(&r->s)) return ISO_OK;
    return iso_refuse_line(r->err, r->s.line, "expected %s, but the line has %s than %d numbers", what,
                           found < count ? "fewer" : "more", count);
}

static iso_status read_size(reader *r)
{
    double size[3] = {0};
    if (read_line(r, r->array ? 2 : 3, r->array ? "rows and columns" : "rows, columns and entries", size) != ISO_OK)
        return ISO_EINPUT;
    if (!iso_is_whole(size[0], 1, INT_MAX - 1) || !iso_is_whole(size[2], 0, 1e15))
        return iso_refuse_line(r->err, r->s.line, "%g rows with %g entries is not a possible size", size[0], size[2]);
    if (size[0] != size[1])
        return iso_refuse_line(r->err, r->s.line, "the matrix is %.0f by %g; it must be square", size[0], size[1]);
    r->n = (size_t)size[0];
    r->count = !r->array ? size[2] : r->symmetric ? size[0] * (size[0] + 1) / 2 : size[0] * size[0];
    if (r->n > ALWAYS_ALLOWED_ROWS && size[0] > 16 * r->count)
        return iso_refuse_line(r->err, r->s.line,
                               "the matrix has %zu rows but only %.0f entries, so most rows are empty", r->n, r->count);
    return ISO_OK;
}

static iso_status read_entry(reader *r, double *entry)
{
    if (r->array) return iso_scan_number(&r->s, &entry[2], r->err);
    if (read_line(r, 3, "a row, a column and a value", entry) != ISO_OK) return ISO_EINPUT;
    if (iso_is_whole(entry[0], 1, (double)r->n) && iso_is_whole(entry[1], 1, (double)r->n)) return ISO_OK;
    return iso_refuse_line(r->err, r->s.line, "there is no entry (%.15g, %.15g): rows and columns run from 1 to %zu",
                           entry[0], entry[1], r->n);
}

static iso_status read_entries(reader *r)
{
    double entry[3] = {1, 1, 0}; /* an array goes down each column */
    for (size_t k = 0; (double)k < r->count; k++) {
        if (!iso_scan_in_text(&r->s))
            return iso_refuse_line(r->err, r->s.line, "the file ends after %zu of its %.0f entries", k, r->count);
        if (read_entry(r, entry) != ISO_OK) return ISO_EINPUT;
        const int i = (int)entry[0] - 1, j = (int)entry[1] - 1;
        if (entry[2] != 0 || !r->array) iso_entries_add(i >= j ? &r->lower : &r->upper, i, j, entry[2]);
        if (r->array && ++entry[0] > (double)r->n) {
            entry[1]++;
            entry[0] = r->symmetric ? entry[1] : 1;
        }
    }
    if (!iso_scan_in_text(&r->s)) return ISO_OK;
    return iso_refuse_line(r->err, r->s.line, "the file goes on after the %.0f entries that it announces", r->count);
}

static double diagonal(const iso_matrix *a, long j)
{
    return a->start[j] < a->start[j + 1] && a->row[a->start[j]] == j ? fabs(a->value[a->start[j]]) : 0;
}

static iso_status merge_entry(reader *r, const iso_matrix *lower, long i, long j, double below, double above)
{
    if (!isfinite(below + above))
        return iso_refuse(r->err, "", "the entries at (%ld, %ld) add up to infinity", i + 1, j + 1);
    if (r->symmetric && below != 0 && above != 0)
        return iso_refuse(r->err, "",
                          "the banner says symmetric, but the file has both (%ld, %ld) and (%ld, %ld); list one "
                          "triangle, or say general",
                          i + 1, j + 1, j + 1, i + 1);
    const bool single = r->symmetric || i == j;
    const double scale = fmax(fabs(below), sqrt(diagonal(lower, i)) * sqrt(diagonal(lower, j)));
    if (!single && fabs(below - above) > SYMMETRY * scale)
        return iso_refuse(r->err, "", "the matrix is not symmetric: entry (%ld, %ld) is %.15g, but (%ld, %ld) is %.15g",
                          i + 1, j + 1, below, j + 1, i + 1, above);
    iso_entries_add(&r->lower, (int)i, (int)j, single ? below + above : below + (above - below) / 2);
    return ISO_OK;
}

/* Refills r->lower from the two triangles, both stored as lower ones. */
static iso_status merge_triangles(reader *r, const iso_matrix *lower, const iso_matrix *upper)
{
    for (long j = 0; j < (long)r->n; j++) {
        long a = lower->start[j], b = upper->start[j];
        while (a < lower->start[j + 1] || b < upper->start[j + 1]) {
            const long row_a = a < lower->start[j + 1] ? lower->row[a] : LONG_MAX;
            const long row_b = b < upper->start[j + 1] ? upper->row[b] : LONG_MAX;
            const long i = row_a < row_b ? row_a : row_b;
            const double below = row_a == i ? lower->value[a++] : 0, above = row_b == i ? upper->value[b++] : 0;
            if (merge_entry(r, lower, i, j, below, above) != ISO_OK) return ISO_EINPUT;
        }
    }
    return ISO_OK;
}

iso_status iso_matrix_read(const char *bytes, size_t size, iso_matrix **out, iso_error *err)
{
    char *unpacked = NULL, *text = NULL;
    iso_matrix *lower = NULL, *upper = NULL;
    *out = NULL;
    iso_status status = iso_gzip_unpack(&bytes, &size, ISO_MAX_UNPACKED, &unpacked, err);
    if (status == ISO_OK) status = iso_text_decode(bytes, size, &text, NULL, err);
    free(unpacked);
    reader r = {{text, 1, ""}, .err = err};
    if (status == ISO_OK) status = read_banner(&r);
    if (status == ISO_OK) status = read_size(&r);
    if (status == ISO_OK) status = read_entries(&r);
    free(text);
    if (status == ISO_OK) status = iso_matrix_from_entries(r.n, &r.lower, &lower, err);
    if (status == ISO_OK) status = iso_matrix_from_entries(r.n, &r.upper, &upper, err);
    if (status == ISO_OK) status = merge_triangles(&r, lower, upper);
    iso_matrix_free(lower);
    iso_matrix_free(upper);
    if (status == ISO_OK) status = iso_matrix_from_entries(r.n, &r.lower, out, err);
    iso_entries_release(&r.lower);
    iso_entries_release(&r.upper);
    return status;
}
