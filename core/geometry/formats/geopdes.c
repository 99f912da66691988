/* GeoPDEs text files: a line of counts, then patches, interfaces, subdomains and boundaries, a row of numbers to a
 * line. Patches and sides count from 1, and control points are weighted. */
#include "core/geometry/formats/readers.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_COUNTS = 5, NAME_SIZE = 128 };
static const char KNOTS[] = "the knots";

typedef struct {
    iso_scanner s;
    iso_geometry *geometry;
    iso_error *err;
    int dim, space_dim, patches, interfaces, subdomains;
    iso_numbers numbers; /* of the current record */
    size_t row_line;     /* where the last row starts */
} reader;

/* Appends a row of `count` numbers, which may be wrapped over several lines but must end with one. */
static iso_status read_row(reader *r, double count, const char *what)
{
    const size_t start = r->numbers.count;
    if (!iso_scan_in_text(&r->s)) return iso_refuse_line(r->err, r->s.line, "the file ends before %s", what);
    r->row_line = r->s.line;
    iso_status status = iso_scan_row(&r->s, &r->numbers, r->err);
    if (status == ISO_EINPUT) return iso_refuse(r->err, "", "%s (in %s)", r->err->message, what);
    const size_t on_first_line = r->numbers.count - start;
    if (status != ISO_OK) return status;
    while ((double)(r->numbers.count - start) < count && iso_scan_in_text(&r->s) && iso_scan_at_number(&r->s))
        if ((status = iso_scan_row(&r->s, &r->numbers, r->err)) != ISO_OK) return status;
    if ((double)(r->numbers.count - start) == count) return status;
    const bool short_knots = strcmp(what, KNOTS) == 0 && (double)on_first_line + 2 == count;
    return iso_refuse_line(r->err, r->row_line, "expected %.0f numbers for %s, but found %zu%s", count, what,
                           on_first_line, short_knots ? "; " ISO_RHINO_KNOTS : "");
}

static iso_status to_integers(const reader *r, int low, int high, const char *what, int *out)
{
    for (size_t i = 0; i < r->numbers.count; i++) {
        const double value = r->numbers.values[i];
        if (!iso_is_whole(value, low, high))
            return iso_refuse_line(r->err, r->row_line, "%s must be whole numbers from %d to %d, not %g", what, low,
                                   high, value);
        if (out) out[i] = (int)value;
    }
    return ISO_OK;
}

static iso_status read_integers(reader *r, int count, int low, int high, const char *what, int *out)
{
    r->numbers.count = 0;
    const iso_status status = read_row(r, count, what);
    return status == ISO_OK ? to_integers(r, low, high, what, out) : status;
}

/* The same for a line of any length. */
static iso_status read_line(reader *r)
{
    r->numbers.count = 0;
    iso_scan_in_text(&r->s);
    r->row_line = r->s.line;
    return iso_scan_row(&r->s, &r->numbers, r->err);
}

static bool at_word(reader *r, const char *word)
{
    return iso_scan_in_text(&r->s) && strncasecmp(r->s.at, word, strlen(word)) == 0;
}

/* Takes the line that names a record, if there is one. */
static void read_name(reader *r, char *name)
{
    size_t length = 0;
    if (iso_scan_in_text(&r->s) && !iso_scan_at_number(&r->s)) {
        length = strcspn(r->s.at, "\r\n");
        if (length >= NAME_SIZE) length = NAME_SIZE - 1;
        memcpy(name, r->s.at, length);
        iso_scan_skip_line(&r->s);
    }
    while (length && (name[length - 1] == ' ' || name[length - 1] == '\t'))
        length--;
    name[length] = '\0';
}

/* Some versions of GeoPDEs give each of the five counts two columns, so that 3, 3, 27, 66, 1 read "3 32766 1". */
static iso_status read_crowded_counts(reader *r)
{
    enum { LENGTH = 2 * MAX_COUNTS - 1 };
    iso_scan_in_text(&r->s);
    const char *at = r->s.at;
    if (strspn(at, " 0123456789") < LENGTH || strcspn(at, "\r\n") != LENGTH || at[1] != ' ' || at[3] == ' ')
        return read_line(r);
    iso_status status = ISO_OK;
    for (int k = 0; k < LENGTH; k += 2)
        if ((status = iso_numbers_add(&r->numbers, (k && at[k - 1] != ' ' ? 10 * (at[k - 1] - '0') : 0) + at[k] - '0',
                                      r->err)) != ISO_OK)
            return status;
    r->row_line = r->s.line;
    iso_scan_skip_line(&r->s);
    return status;
}

static iso_status read_counts(reader *r, bool old)
{
    int counts[MAX_COUNTS + 1] = {0, 0, 1};
    iso_status status = old ? read_line(r) : read_crowded_counts(r);
    if (status != ISO_OK) return status;
    if (r->numbers.count < 2 || r->numbers.count + old > MAX_COUNTS)
        return iso_refuse_line(r->err, r->row_line,
                               "a GeoPDEs file starts with its dimensions and its numbers of patches, interfaces and "
                               "subdomains, but this line has %zu numbers",
                               r->numbers.count);
    status = to_integers(r, 0, INT_MAX, "the dimensions and counts", counts + old);
    if (status != ISO_OK) return status;
    r->dim = counts[old];
    r->space_dim = counts[1];
    r->patches = counts[2];
    r->interfaces = counts[3];
    r->subdomains = counts[4];
    if (r->dim < 1 || r->space_dim < r->dim || r->space_dim > 3)
        return iso_refuse_line(r->err, r->row_line,
                               "the file has %d parametric directions in %d dimensions; there must be 1 to 3, in at "
                               "least as many and at most 3",
                               r->dim, r->space_dim);
    return r->patches ? ISO_OK : iso_refuse_line(r->err, r->row_line, "the file has 0 patches");
}

/* The record holds the knots, a row for each weighted coordinate, and the weights. */
static iso_status add_patch(reader *r, iso_patch_spec *spec, const iso_patch_lines *lines)
{
    const double *row = r->numbers.values;
    for (int a = 0; a < r->dim; row += spec->knot_count[a++])
        spec->knots[a] = row;
    const size_t count = spec->point_count, width = (size_t)r->space_dim;
    double *points = calloc(count * width + 1, sizeof *points);
    if (!points) return iso_no_memory(r->err, "control points");
    spec->points = points;
    spec->weights = row + width * count;
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; c < width && spec->weights[i] > 0; c++)
            points[i * width + c] = row[c * count + i] / spec->weights[i];
    const iso_status status = iso_reader_add_patch(r->geometry, spec, lines, r->err);
    free(points);
    return status;
}

static iso_status read_patch(reader *r)
{
    static const char *const rows[] = {"the weighted x coordinates", "the weighted y coordinates",
                                       "the weighted z coordinates"};
    iso_patch_spec spec = {.dim = r->dim, .space_dim = r->space_dim};
    iso_patch_lines lines = {0};
    char name[NAME_SIZE];
    int counts[ISO_MAX_DIM] = {1, 1, 1};
    if (at_word(r, "INTERFACE") || at_word(r, "BOUNDARY") || at_word(r, "SUBDOMAIN") || !iso_scan_in_text(&r->s))
        return iso_refuse_line(r->err, r->s.line, "the file announces %d patches, but has only %zu", r->patches,
                               r->geometry->patch_count);
    read_name(r, name);
    iso_status status = read_integers(r, r->dim, 1, ISO_MAX_GEOMETRY_DEGREE, "the degrees", spec.degree);
    if (status == ISO_OK) status = read_integers(r, r->dim, 2, INT_MAX, "the counts of control points", counts);
    const double total = (double)counts[0] * counts[1] * counts[2];
    r->numbers.count = 0;
    if (status != ISO_OK) return status;
    for (int a = 0; a < r->dim && a < ISO_MAX_DIM; a++) {
        spec.knot_count[a] = (size_t)counts[a] + spec.degree[a] + 1;
        status = read_row(r, (double)spec.knot_count[a], KNOTS);
        lines.degree[a] = lines.knots[a] = r->row_line;
        if (status != ISO_OK) return status;
    }
    for (int c = 0; c < r->space_dim && c < 3; c++) {
        status = read_row(r, total, rows[c]);
        if (c == 0) lines.points = r->row_line;
        if (status != ISO_OK) return status;
    }
    status = read_row(r, total, "the weights");
    if (status != ISO_OK) return status;
    lines.weights = r->row_line;
    spec.point_count = (size_t)total;
    return add_patch(r, &spec, &lines);
}

static iso_status read_side(reader *r, iso_side *side)
{
    int pair[2] = {0, 0};
    const iso_status status = read_integers(r, 2, 1, INT_MAX, "a patch and its side", pair);
    if (status != ISO_OK) return status;
    if (pair[0] > r->patches || pair[1] > 2 * r->dim)
        return iso_refuse_line(r->err, r->row_line,
                               "there is no side %d of patch %d: the file has patches 1 to %d, with sides 1 to %d",
                               pair[1], pair[0], r->patches, 2 * r->dim);
    *side = (iso_side){pair[0] - 1, pair[1] - 1};
    return ISO_OK;
}

/* The flags are 1 for yes. In 3D the first says whether the sides' first directions correspond; then each direction of
 * the first side has one that says whether it runs the same way on the second. */
static iso_status read_interface(reader *r)
{
    iso_interface link = {0};
    char name[NAME_SIZE];
    int flags[3] = {1, 1, 1};
    if (at_word(r, "BOUNDARY") || at_word(r, "SUBDOMAIN") || !iso_scan_in_text(&r->s))
        return iso_refuse_line(r->err, r->s.line, "the file announces %d interfaces, but has only %zu", r->interfaces,
                               r->geometry->declared_count);
    read_name(r, name);
    iso_status status = read_side(r, &link.first);
    if (status == ISO_OK) status = read_side(r, &link.second);
    if (status == ISO_OK && (r->dim > 1 || (iso_scan_in_text(&r->s) && iso_scan_at_number(&r->s))))
        status = read_integers(r, r->dim == 3 ? 3 : 1, -1, 1, "the orientation flags", flags + (r->dim < 3));
    if (status != ISO_OK) return status;
    for (int k = 0; k < 2; k++) {
        const int a = iso_side_direction(link.first.side, k);
        link.direction[a] = iso_side_direction(link.second.side, flags[0] == 1 ? k : 1 - k);
        link.reversed[a] = flags[1 + k] != 1;
    }
    return iso_geometry_add_interface(r->geometry, &link, r->err);
}

static iso_status read_subdomain(reader *r)
{
    char name[NAME_SIZE];
    read_name(r, name);
    if (iso_scan_in_text(&r->s) && !iso_scan_at_number(&r->s)) return ISO_OK; /* it is empty */
    const iso_status status = read_line(r);
    return status == ISO_OK ? to_integers(r, 1, r->patches, "the patches of a subdomain", NULL) : status;
}

static iso_status read_boundary(reader *r)
{
    char name[NAME_SIZE];
    int count = 0;
    if (at_word(r, "PATCH") || at_word(r, "INTERFACE") || iso_scan_at_number(&r->s))
        return iso_refuse_line(r->err, r->s.line,
                               "expected a boundary's name, but found \"%.*s\"; the file announces only %d patches and "
                               "%d interfaces",
                               iso_quote_length(r->s.at, "\r\n"), r->s.at, r->patches, r->interfaces);
    read_name(r, name);
    iso_status status = read_integers(r, 1, 0, INT_MAX, "a boundary's count of sides", &count);
    if (status == ISO_OK)
        status = iso_geometry_add_boundary(r->geometry, (int)r->geometry->boundary_count + 1, name, r->err);
    if (status != ISO_OK) return status;
    for (int k = 0; k < count; k++) {
        iso_side side = {0};
        status = read_side(r, &side);
        if (status == ISO_OK) status = iso_geometry_add_boundary_side(r->geometry, side, r->err);
        if (status != ISO_OK) return status;
    }
    return status;
}

/* The N of "BOUNDARY N", or -1. */
static long label_of(const iso_boundary *boundary)
{
    if (strncasecmp(boundary->name, "BOUNDARY", 8) != 0) return -1;
    char *end;
    const long label = strtol(boundary->name + 8, &end, 10);
    return end > boundary->name + 8 && label <= INT_MAX ? label : -1;
}

/* GeoPDEs numbers boundaries by their order alone. Labels that say otherwise are what the user sees, so they win. */
static iso_status apply_labels(iso_geometry *geometry, iso_error *err)
{
    const iso_boundary *differing = NULL;
    for (size_t b = 0; b < geometry->boundary_count; b++) {
        const iso_boundary *boundary = &geometry->boundaries[b];
        if (label_of(boundary) < 0) return ISO_OK;
        if (!differing && label_of(boundary) != boundary->number) differing = boundary;
    }
    if (!differing) return ISO_OK;
    const int place = differing->number;
    for (size_t b = 0; b < geometry->boundary_count; b++)
        geometry->boundaries[b].number = (int)label_of(&geometry->boundaries[b]);
    return iso_warn(
        &geometry->warnings, err, "boundary-numbers",
        "boundaries are numbered by their labels, so \"%s\" is %d; GeoPDEs numbers them by their order, and "
        "would call it %d",
        differing->name, differing->number, place);
}

static iso_status read_regions(reader *r)
{
    iso_status status = ISO_OK;
    int subdomains = 0;
    while (iso_scan_in_text(&r->s)) {
        const bool other = at_word(r, "BOUNDARY") || at_word(r, "PATCH") || at_word(r, "INTERFACE") ||
                           iso_scan_at_number(&r->s) || r->geometry->boundary_count;
        const bool subdomain = at_word(r, "SUBDOMAIN") || (subdomains < r->subdomains && !other);
        status = subdomain ? read_subdomain(r) : read_boundary(r);
        subdomains += subdomain;
        if (status != ISO_OK) return status;
    }
    if (subdomains < r->subdomains && r->patches > 1)
        status =
            iso_warn(&r->geometry->warnings, r->err, "file-contents",
                     "the file announces %d subdomains but has %d; it may be cut short", r->subdomains, subdomains);
    if (status == ISO_OK && subdomains > 1)
        status = iso_warn(&r->geometry->warnings, r->err, "ignored-content",
                          "the file's %d subdomains are not used; give materials that vary as functions of position",
                          subdomains);
    return status == ISO_OK ? apply_labels(r->geometry, r->err) : status;
}

iso_status iso_geopdes_read(const char *text, bool old, iso_geometry *geometry, size_t *progress, iso_error *err)
{
    reader r = {{text, 1, "#%"}, geometry, .err = err};
    iso_status status = read_counts(&r, old);
    if (status != ISO_OK) goto done;
    for (int p = 0; p < r.patches; p++)
        if ((status = read_patch(&r)) != ISO_OK) goto done;
    for (int k = 0; k < r.interfaces; k++)
        if ((status = read_interface(&r)) != ISO_OK) goto done;
    status = read_regions(&r);
    if (status == ISO_OK) status = iso_reader_default_boundaries(geometry, err);
done:
    *progress = r.row_line;
    free(r.numbers.values);
    return status;
}
