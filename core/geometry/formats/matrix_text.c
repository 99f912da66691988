#include "core/geometry/formats/matrix_text.h"

#include "core/geometry/formats/digits.h"
#include "core/geometry/formats/scanner.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* Rows cost memory whether or not they have entries. */
enum { ALWAYS_ALLOWED_ROWS = 4096, ROWS_PER_ENTRY = 16, MOST_ROWS = INT_MAX - 1 };

typedef struct {
    iso_scanner s;
    iso_error *err;
    iso_matrix_listing *out;
    bool array;
    bool vector; /* one row or column, which stands for a diagonal */
    double count;
    iso_digits digits;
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
    r->out->listed = choice[4] ? ISO_ONE_TRIANGLE : ISO_BOTH_TRIANGLES;
    r->s.comments = "%";
    iso_scan_skip_line(&r->s);
    return ISO_OK;
}

static iso_status read_value(reader *r, double *value)
{
    const char *start = r->s.at;
    const iso_status status = iso_scan_number(&r->s, value, r->err);
    if (status == ISO_OK) iso_digits_add(&r->digits, start, r->s.at, *value);
    return status;
}

/* The last number is an entry's value, unless the line is a header. */
static iso_status read_line(reader *r, int count, bool header, const char *what, double *values)
{
    int found = 0;
    for (iso_scan_in_text(&r->s); found < count && iso_scan_in_line(&r->s); found++) {
        const bool is_value = !header && found == count - 1;
        if ((is_value ? read_value(r, &values[found]) : iso_scan_number(&r->s, &values[found], r->err)) != ISO_OK)
            return ISO_EINPUT;
    }
    if (found == count && !iso_scan_in_line(&r->s)) return ISO_OK;
    return iso_refuse_line(r->err, r->s.line, "expected %s, but the line has %s than %d number%s", what,
                           found < count ? "fewer" : "more", count, count == 1 ? "" : "s");
}

static iso_status require_filled_rows(const reader *r, size_t line)
{
    if (r->out->n <= ALWAYS_ALLOWED_ROWS || (double)r->out->n <= ROWS_PER_ENTRY * r->count) return ISO_OK;
    return iso_refuse_line(r->err, line, "the matrix has %zu rows but only %.0f entries, so most rows are empty",
                           r->out->n, r->count);
}

static iso_status read_size(reader *r)
{
    double size[3] = {0};
    const char *what = r->array ? "rows and columns" : "rows, columns and entries";
    if (read_line(r, r->array ? 2 : 3, true, what, size) != ISO_OK) return ISO_EINPUT;
    r->vector = fmin(size[0], size[1]) == 1 && size[0] != size[1];
    const double n = r->vector ? fmax(size[0], size[1]) : size[0];
    if (!iso_is_whole(n, 1, MOST_ROWS) || !iso_is_whole(size[2], 0, 1e15))
        return iso_refuse_line(r->err, r->s.line, "%g rows with %g entries is not a possible size", n, size[2]);
    if (size[0] != size[1] && !r->vector)
        return iso_refuse_line(r->err, r->s.line,
                               "the matrix is %.0f by %g; it must be square, or one column for a diagonal", size[0],
                               size[1]);
    r->out->n = (size_t)n;
    r->count = !r->array ? size[2] : r->vector ? n : r->out->listed == ISO_ONE_TRIANGLE ? n * (n + 1) / 2 : n * n;
    return require_filled_rows(r, r->s.line);
}

static iso_status read_triplet(reader *r, double rows, double *entry)
{
    if (read_line(r, 3, false, "a row, a column and a value", entry) != ISO_OK) return ISO_EINPUT;
    if (iso_is_whole(entry[0], 1, rows) && iso_is_whole(entry[1], 1, rows) &&
        (!r->vector || fmin(entry[0], entry[1]) == 1))
        return ISO_OK;
    if (rows == MOST_ROWS)
        return iso_refuse_line(r->err, r->s.line,
                               "there is no entry (%.15g, %.15g): rows and columns are whole numbers that count from 1",
                               entry[0], entry[1]);
    return iso_refuse_line(r->err, r->s.line, "there is no entry (%.15g, %.15g): rows and columns run from 1 to %.0f",
                           entry[0], entry[1], rows);
}

static void add_entry(const reader *r, const double *entry)
{
    const int i = (int)(r->vector ? fmax(entry[0], entry[1]) : entry[0]) - 1, j = r->vector ? i : (int)entry[1] - 1;
    iso_entries_add(i >= j ? &r->out->lower : &r->out->upper, i, j, entry[2]);
}

static iso_status read_entries(reader *r)
{
    const double n = (double)r->out->n;
    double entry[3] = {1, 1, 0}; /* an array goes down each column */
    for (size_t k = 0; (double)k < r->count; k++) {
        if (!iso_scan_in_text(&r->s))
            return iso_refuse_line(r->err, r->s.line, "the file ends after %zu of its %.0f entries", k, r->count);
        if ((r->array ? read_value(r, &entry[2]) : read_triplet(r, n, entry)) != ISO_OK) return ISO_EINPUT;
        if (entry[2] != 0 || !r->array) add_entry(r, entry);
        if (r->array && ++entry[0] > n) {
            entry[1]++;
            entry[0] = r->out->listed == ISO_ONE_TRIANGLE ? entry[1] : 1;
        }
    }
    if (!iso_scan_in_text(&r->s)) return ISO_OK;
    return iso_refuse_line(r->err, r->s.line, "the file goes on after the %.0f entries that it announces", r->count);
}

static iso_status read_matrix_market(reader *r)
{
    iso_status status = read_banner(r);
    if (status == ISO_OK) status = read_size(r);
    return status == ISO_OK ? read_entries(r) : status;
}

static iso_status read_column(reader *r)
{
    r->vector = true;
    for (double entry[3] = {1, 1, 0}; iso_scan_in_text(&r->s) && r->out->n < MOST_ROWS;
         entry[0] = (double)r->out->n + 1) {
        if (read_line(r, 1, false, "one entry of the diagonal, as on the first line", &entry[2]) != ISO_OK)
            return ISO_EINPUT;
        add_entry(r, entry);
        r->out->n++;
    }
    return ISO_OK;
}

/* A first line "n n count" is a header if the rest bear it out, and is otherwise the entry (n, n). */
static iso_status read_triplets(reader *r)
{
    const iso_scanner start = r->s;
    double first[3] = {0}, entry[3] = {0}, rows = 0;
    if (read_triplet(r, MOST_ROWS, first) != ISO_OK) return ISO_EINPUT;
    r->digits = (iso_digits){0};
    size_t widest_line = start.line;
    for (; iso_scan_in_text(&r->s); r->count++) {
        if (read_triplet(r, MOST_ROWS, entry) != ISO_OK) return ISO_EINPUT;
        if (fmax(entry[0], entry[1]) > rows) widest_line = r->s.line;
        rows = fmax(rows, fmax(entry[0], entry[1]));
        add_entry(r, entry);
    }
    const bool is_header = first[0] == first[1] && first[0] >= rows && rows > 1 && first[2] == r->count;
    r->out->open_ended = !is_header;
    if (!is_header) {
        r->s = start;
        read_triplet(r, MOST_ROWS, first);
        add_entry(r, first);
    }
    r->out->n = (size_t)fmax(rows, fmax(first[0], first[1]));
    return require_filled_rows(r, (double)r->out->n > rows ? start.line : widest_line);
}

static void replace_all(char *text, char from, char to)
{
    for (char *at = strchr(text, from); at; at = strchr(at, from))
        *at = to;
}

static int count_in_line(const char *line, char c)
{
    int count = 0;
    for (; *line && *line != '\r' && *line != '\n'; line++)
        count += *line == c;
    return count;
}

/* In a table from a spreadsheet, commas or semicolons part the numbers. Between semicolons, or alone on its line, a
 * comma is rather a decimal one. */
static void blank_separators(char *text, const char *line)
{
    if (count_in_line(line, ';') >= 2) {
        replace_all(text, ',', '.');
        replace_all(text, ';', ' ');
    } else if (count_in_line(line, ',') >= 2) {
        replace_all(text, ',', ' ');
    }
}

/* Passes over a spreadsheet's line of three headings, such as "row,column,value". */
static bool skip_headings(iso_scanner *s)
{
    iso_scanner next = *s;
    if (count_in_line(s->at, ',') != 2 && count_in_line(s->at, ';') != 2 && count_in_line(s->at, '\t') != 2)
        return false;
    if (strcspn(s->at, "0123456789") < strcspn(s->at, "\r\n")) return false;
    iso_scan_skip_line(&next);
    if (!iso_scan_in_text(&next) || !iso_scan_at_number(&next)) return false;
    *s = next;
    return true;
}

static int count_words(iso_scanner s)
{
    int count = 0;
    for (; iso_scan_in_line(&s); count++)
        s.at += 1 + strcspn(s.at + 1, " \t\r\n\xc2");
    return count;
}

static iso_status read_bare(reader *r, char *text)
{
    r->out->listed = ISO_TRIANGLES_UNSTATED;
    blank_separators(text, r->s.at);
    const int words = count_words(r->s);
    if (words == 1) return read_column(r);
    if (words == 3) return read_triplets(r);
    return iso_refuse_line(
        r->err, r->s.line,
        "a file with no %%%%MatrixMarket banner has a row, a column and a value on each line, or one "
        "entry of a diagonal, but this line has %d numbers%s",
        words, words == 5 ? "; in Abaqus, ask for FORMAT=COORDINATE" : "");
}

iso_status iso_matrix_list(char *text, iso_matrix_listing *out, iso_error *err)
{
    reader r = {{text, 1, ""}, err, out, .array = false};
    iso_scanner bare = {text, 1, "#%*"};
    const bool has_banner =
        iso_scan_in_text(&r.s) && strncasecmp(r.s.at + strspn(r.s.at, "%"), "MatrixMarket", 12) == 0;
    if (!has_banner) replace_all(text, '"', ' ');
    const bool is_bare = !has_banner && iso_scan_in_text(&bare) && (iso_scan_at_number(&bare) || skip_headings(&bare));
    if (is_bare) r.s = bare;
    const iso_status status = is_bare ? read_bare(&r, text) : read_matrix_market(&r);
    out->rounding = iso_digits_rounding(&r.digits);
    return status;
}
