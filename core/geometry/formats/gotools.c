/* GoTools g2 files: a series of objects, in numbers that may be laid out freely. An object has a header (its class, the
 * version 1 0, and a counted list such as a colour), the dimension of its space and whether it is rational. Each
 * direction then has its count of control points, its order and its knots. The control points are weighted. */
#include "core/geometry/formats/readers.h"

#include <limits.h>
#include <stdlib.h>

enum { CURVE = 100, SURFACE = 200, TRIMMED_SURFACE = 210, POINTS = 400, LINES = 410, VOLUME = 700, LAST_CLASS = 999 };
enum { MOST_AUXILIARY = 16 };

typedef struct {
    iso_scanner s;
    iso_error *err;
    iso_geometry *geometry; /* NULL in the first pass, which finds the highest dimension */
    int highest_dim;
    size_t skipped;
    iso_numbers numbers; /* of the current object: the knots, then the control points */
    size_t short_line;   /* a line that lacks two of its knots */
} reader;

bool iso_gotools_starts(iso_scanner s)
{
    double header[3] = {0};
    iso_error ignored;
    for (int k = 0; k < 3; k++)
        if (!iso_scan_in_text(&s) || iso_scan_number(&s, &header[k], &ignored) != ISO_OK) return false;
    return iso_is_whole(header[0], CURVE, LAST_CLASS) && header[1] == 1 && header[2] == 0;
}

static iso_status read_integer(reader *r, int low, int high, const char *what, int *out)
{
    double value = 0;
    if (!iso_scan_in_text(&r->s)) return iso_refuse_line(r->err, r->s.line, "the file ends before %s", what);
    if (iso_scan_number(&r->s, &value, r->err) != ISO_OK) return ISO_EINPUT;
    if (!iso_is_whole(value, low, high))
        return iso_refuse_line(r->err, r->s.line, "%s must be a whole number from %d to %d, not %g", what, low, high,
                               value);
    *out = (int)value;
    return ISO_OK;
}

/* Appends `count` numbers. *line receives where they start, and *on_line how many of them are there. */
static iso_status read_numbers(reader *r, double count, const char *what, size_t *line, size_t *on_line)
{
    iso_scan_in_text(&r->s);
    *line = r->s.line;
    *on_line = 0;
    for (size_t k = 0; (double)k < count; k++) {
        double value = 0;
        if (!iso_scan_in_text(&r->s))
            return iso_refuse_line(r->err, *line, "the file ends after %zu of the %.0f numbers for %s", k, count, what);
        *on_line += r->s.line == *line;
        iso_status status = iso_scan_number(&r->s, &value, r->err);
        if (status == ISO_OK) status = iso_numbers_add(&r->numbers, value, r->err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status read_header(reader *r, int *class)
{
    if (!iso_gotools_starts(r->s))
        return iso_refuse_line(r->err, r->s.line,
                               "expected the header of an object, such as 200 1 0 0, but found \"%.*s\"; the object "
                               "before it may have more or fewer numbers than it announces",
                               iso_quote_length(r->s.at, "\r\n"), r->s.at);
    int auxiliary = 0, ignored;
    size_t line, on_line;
    iso_status status = read_integer(r, CURVE, LAST_CLASS, "the class", class);
    if (status != ISO_OK) return status;
    for (int k = 0; k < 2; k++)
        if ((status = read_integer(r, 0, 1, "the version", &ignored)) != ISO_OK) return status;
    status = read_integer(r, 0, MOST_AUXILIARY, "the header's count of further numbers", &auxiliary);
    return status == ISO_OK ? read_numbers(r, auxiliary, "the header", &line, &on_line) : status;
}

static iso_status read_direction(reader *r, int a, iso_patch_spec *spec, iso_patch_lines *lines, double *points)
{
    int count = 0, order = 0;
    size_t on_line = 0;
    iso_status status = read_integer(r, 2, INT_MAX - ISO_MAX_ORDER, "the count of control points", &count);
    if (status == ISO_OK) status = read_integer(r, 2, ISO_MAX_ORDER, "the order, which is the degree plus 1,", &order);
    if (status != ISO_OK) return status;
    lines->degree[a] = r->s.line;
    spec->degree[a] = order - 1;
    spec->knot_count[a] = (size_t)count + order;
    *points *= count;
    status = read_numbers(r, count + order, "the knots", &lines->knots[a], &on_line);
    if (on_line + 2 == spec->knot_count[a] && !r->short_line) r->short_line = lines->knots[a];
    return status;
}

static iso_status add_patch(reader *r, iso_patch_spec *spec, bool rational, const iso_patch_lines *lines)
{
    const double *next = r->numbers.values;
    for (int a = 0; a < spec->dim; next += spec->knot_count[a++])
        spec->knots[a] = next;
    const size_t count = spec->point_count, width = (size_t)spec->space_dim;
    double *points = calloc(count * (width + 1) + 1, sizeof *points);
    if (!points) return iso_no_memory(r->err, "control points");
    double *weights = points + count * width;
    for (size_t i = 0; i < count; i++, next += width + rational) {
        weights[i] = rational ? next[width] : 1;
        for (size_t c = 0; c < width && weights[i] > 0; c++)
            points[i * width + c] = next[c] / weights[i];
    }
    spec->points = points;
    spec->weights = weights;
    const iso_status status = iso_reader_add_patch(r->geometry, spec, lines, r->err);
    free(points);
    return status;
}

static iso_status read_spline(reader *r, int dim)
{
    iso_patch_spec spec = {.dim = dim};
    iso_patch_lines lines = {0};
    int rational = 0;
    double points = 1;
    size_t on_line;
    r->numbers.count = 0;
    iso_status status = read_integer(r, 1, 3, "the dimension of the space", &spec.space_dim);
    if (status == ISO_OK) status = read_integer(r, 0, 1, "the flag for a rational spline", &rational);
    if (status != ISO_OK) return status;
    for (int a = 0; a < dim; a++)
        if ((status = read_direction(r, a, &spec, &lines, &points)) != ISO_OK) return status;
    status = read_numbers(r, points * (spec.space_dim + rational), "the control points", &lines.points, &on_line);
    if (status != ISO_OK) return status;
    lines.weights = lines.points;
    spec.point_count = (size_t)points;
    if (dim > r->highest_dim) r->highest_dim = dim;
    r->skipped += dim < r->highest_dim;
    return r->geometry && dim == r->highest_dim ? add_patch(r, &spec, rational, &lines) : ISO_OK;
}

/* Points and lines, which viewers draw beside a model. */
static iso_status skip_cloud(reader *r, int numbers_each)
{
    int count = 0;
    size_t line, on_line;
    r->skipped++;
    const iso_status status = read_integer(r, 0, INT_MAX, "the size of a cloud", &count);
    return status == ISO_OK ? read_numbers(r, (double)count * numbers_each, "a cloud", &line, &on_line) : status;
}

static iso_status read_object(reader *r)
{
    int class = 0;
    const size_t line = r->s.line;
    const iso_status status = read_header(r, &class);
    if (status != ISO_OK) return status;
    r->short_line = 0;
    switch (class) {
    case CURVE: return read_spline(r, 1);
    case SURFACE: return read_spline(r, 2);
    case VOLUME: return read_spline(r, 3);
    case POINTS: return skip_cloud(r, 3);
    case LINES: return skip_cloud(r, 6);
    case TRIMMED_SURFACE:
        return iso_refuse_line(r->err, line,
                               "a trimmed surface (class 210) is not supported; save the surface beneath it, and give "
                               "its loops in the job's \"trim\"");
    default:
        return iso_refuse_line(r->err, line,
                               "an object of class %d is not supported; save it as a spline curve, surface or volume "
                               "(class 100, 200 or 700), as Splipy does when it writes a file that it has read",
                               class);
    }
}

static iso_status read_objects(reader *r, const char *text)
{
    iso_status status = ISO_OK;
    r->s = (iso_scanner){text, 1, "#%"};
    r->skipped = 0;
    while (iso_scan_in_text(&r->s))
        if ((status = read_object(r)) != ISO_OK) break;
    if (status != ISO_EINPUT || !r->short_line) return status;
    return iso_refuse_line(r->err, r->short_line, "there are two knots too few; " ISO_RHINO_KNOTS);
}

iso_status iso_gotools_read(const char *text, iso_geometry *geometry, iso_error *err)
{
    reader r = {.err = err};
    iso_status status = read_objects(&r, text);
    if (status == ISO_OK && !r.highest_dim) status = iso_refuse(err, "", "the g2 file has no curve, surface or volume");
    r.geometry = geometry;
    if (status == ISO_OK) status = read_objects(&r, text);
    if (status == ISO_OK && r.skipped)
        status = iso_warn(&geometry->warnings, err, "ignored-content",
                          "the model is the file's splines of %d directions; its %zu other objects are not used",
                          r.highest_dim, r.skipped);
    if (status == ISO_OK) status = iso_reader_default_boundaries(geometry, err);
    free(r.numbers.values);
    return status;
}
