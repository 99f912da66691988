/* A G+Smo <Geometry>: nested <Basis> elements that end in knot vectors, weights if it is rational, and Cartesian
 * control points. */
#include "core/geometry/formats/gismo.h"
#include "isodyn/text.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_UNIFORM_COUNT = 100000 };

typedef struct {
    iso_geometry *geometry;
    iso_error *err;
    iso_patch_spec spec;
    iso_patch_lines lines;
    iso_numbers knots[ISO_MAX_DIM], weights, points;
} patch_reader;

iso_status iso_gismo_dimension(const iso_xml *element, int *dim, iso_error *err)
{
    static const char *const types[] = {"BSpline",        "Nurbs",        "TensorBSpline1", "TensorNurbs1",
                                        "TensorBSpline2", "TensorNurbs2", "TensorBSpline3", "TensorNurbs3"};
    const char *type = iso_xml_attribute(element, "type");
    for (int k = 0; k < (int)(sizeof types / sizeof *types); k++) {
        *dim = k < 2 ? 1 : k / 2;
        if (strcmp(type, types[k]) == 0) return ISO_OK;
    }
    if (strstr(type, "HB"))
        return iso_refuse_line(err, element->line,
                               "%.*s is a hierarchical spline, which is not supported; refine it to its finest level "
                               "and save that as a tensor-product B-spline",
                               iso_quote_length(type, ""), type);
    return iso_refuse_line(err, element->line,
                           "a <Geometry> of type \"%.*s\" is not supported; save it as BSpline, Nurbs, TensorBSpline2, "
                           "TensorBSpline3, TensorNurbs2 or TensorNurbs3",
                           iso_quote_length(type, ""), type);
}

static iso_status only_child(const iso_xml *parent, const char *name, const iso_xml **child, iso_error *err)
{
    *child = iso_xml_find(parent->child, name);
    if (!*child) return iso_refuse_line(err, parent->line, "this <%s> has no <%s>", parent->name, name);
    const iso_xml *second = iso_xml_find((*child)->next, name);
    return second ? iso_refuse_line(err, second->line, "this is a second <%s> in one <%s>", name, parent->name)
                  : ISO_OK;
}

typedef struct {
    const char *format;
    size_t width; /* bytes, the least significant first */
    enum { REAL, SIGNED, UNSIGNED } kind;
} encoding;

static const encoding encodings[] = {{"b64float64", 8, REAL},    {"b64float32", 4, REAL},   {"b64int16", 2, SIGNED},
                                     {"b64int32", 4, SIGNED},    {"b64int64", 8, SIGNED},   {"b64uint16", 2, UNSIGNED},
                                     {"b64uint32", 4, UNSIGNED}, {"b64uint64", 8, UNSIGNED}};

static double binary_number(const encoding *e, const char *bytes)
{
    const bool negative = e->kind == SIGNED && bytes[e->width - 1] & 0x80;
    uint64_t bits = negative ? UINT64_MAX : 0;
    for (size_t k = e->width; k--;)
        bits = bits << 8 | (unsigned char)bytes[k];
    if (e->kind != REAL) return negative ? -(double)-bits : (double)bits;
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    return e->width == sizeof wide ? wide.value : narrow.value;
}

static iso_status read_base64(const iso_xml *element, const encoding *e, iso_numbers *list, iso_error *err)
{
    char *bytes = NULL;
    size_t size = 0;
    iso_status status = iso_base64_decode(element->text ? element->text : "", &bytes, &size, err);
    if (status == ISO_OK && size % e->width)
        status = iso_refuse(err, "", "%zu bytes are no whole count of numbers of %zu bytes each", size, e->width);
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < size; k += e->width)
        if ((status = iso_numbers_add(list, binary_number(e, bytes + k), err)) != ISO_OK) goto done;
done:
    free(bytes);
    return status == ISO_EINPUT ? iso_refuse_line(err, element->line, "in <%s>, %s", element->name, err->message)
                                : status;
}

static iso_status read_numbers(const iso_xml *element, iso_numbers *list, iso_error *err)
{
    const char *format = iso_xml_attribute(element, "format");
    if (!*format || strcasecmp(format, "ascii") == 0) return iso_xml_numbers(element, list, err);
    for (size_t k = 0; k < sizeof encodings / sizeof *encodings; k++)
        if (strcasecmp(format, encodings[k].format) == 0) return read_base64(element, &encodings[k], list, err);
    return iso_refuse_line(err, element->line,
                           "numbers in the format \"%.*s\" are not supported; save them as ASCII or B64Float64",
                           iso_quote_length(format, ""), format);
}

/* mode="uniform" stands for clamped, equally spaced knots on [0, 1] with `csize` functions. */
static iso_status fill_uniform(const iso_xml *element, int degree, iso_numbers *knots, iso_error *err)
{
    int count = 0;
    iso_status status = iso_xml_integer(element, "csize", degree + 1, MAX_UNIFORM_COUNT, &count, err);
    if (status != ISO_OK) return status;
    for (int i = 0; i <= count + degree; i++)
        if ((status = iso_numbers_add(knots, fmin(1, fmax(0, (double)(i - degree) / (count - degree))), err)) != ISO_OK)
            return status;
    return status;
}

static iso_status read_knots(patch_reader *r, const iso_xml *basis, int a)
{
    const iso_xml *element = NULL;
    iso_status status = only_child(basis, "KnotVector", &element, r->err);
    if (status == ISO_OK)
        status = iso_xml_integer(element, "degree", 1, ISO_MAX_GEOMETRY_DEGREE, &r->spec.degree[a], r->err);
    if (status != ISO_OK) return status;
    r->lines.degree[a] = r->lines.knots[a] = element->line;
    if (strcmp(iso_xml_attribute(element, "mode"), "uniform") == 0)
        status = fill_uniform(element, r->spec.degree[a], &r->knots[a], r->err);
    else
        status = read_numbers(element, &r->knots[a], r->err);
    r->spec.knots[a] = r->knots[a].values;
    r->spec.knot_count[a] = r->knots[a].count;
    return status;
}

/* The directions come in the order of the file. G+Smo does not read their `index`, so neither does this. */
static iso_status read_directions(patch_reader *r, const iso_xml *basis)
{
    if (r->spec.dim == 1 && !iso_xml_find(basis->child, "Basis")) return read_knots(r, basis, 0);
    int count = 0;
    bool in_order = true;
    for (const iso_xml *e = iso_xml_find(basis->child, "Basis"); e; e = iso_xml_find(e->next, "Basis"), count++) {
        const iso_status status = count < r->spec.dim ? read_knots(r, e, count) : ISO_OK;
        if (status != ISO_OK) return status;
        const char *index = iso_xml_attribute(e, "index");
        in_order &= count == 0 || strcmp(index, "0") != 0 ||
                    strcmp(iso_xml_attribute(iso_xml_find(basis->child, "Basis"), "index"), "0") == 0;
    }
    if (count != r->spec.dim)
        return iso_refuse_line(r->err, basis->line, "this <Basis> has %d directions, but its geometry's type has %d",
                               count, r->spec.dim);
    if (in_order) return ISO_OK;
    return iso_warn(&r->geometry->warnings, r->err, "file-contents",
                    "line %zu: the directions are taken in the order of the file, as G+Smo takes them, not by their "
                    "index",
                    basis->line);
}

static iso_status read_basis(patch_reader *r, const iso_xml *element)
{
    const iso_xml *basis = NULL, *weights = NULL;
    iso_status status = only_child(element, "Basis", &basis, r->err);
    if (status != ISO_OK) return status;
    if (strstr(iso_xml_attribute(element, "type"), "Nurbs") || iso_xml_find(basis->child, "weights")) {
        status = only_child(basis, "weights", &weights, r->err);
        if (status == ISO_OK) status = read_numbers(weights, &r->weights, r->err);
        if (status == ISO_OK) status = only_child(basis, "Basis", &basis, r->err);
        if (status == ISO_OK) r->lines.weights = weights->line;
    }
    return status == ISO_OK ? read_directions(r, basis) : status;
}

/* order="coordinates" lists all x, then all y. */
static iso_status transpose_points(patch_reader *r)
{
    const size_t count = r->spec.point_count, width = (size_t)r->spec.space_dim;
    double *points = calloc(count * width + 1, sizeof *points);
    if (!points) return iso_no_memory(r->err, "control points");
    for (size_t i = 0; i < count * width; i++)
        points[i] = r->points.values[i % width * count + i / width];
    free(r->points.values);
    r->points.values = points;
    return ISO_OK;
}

static iso_status read_points(patch_reader *r, const iso_xml *element)
{
    const iso_xml *coefs = NULL;
    iso_status status = only_child(element, "coefs", &coefs, r->err);
    if (status == ISO_OK) status = iso_xml_integer(coefs, "geoDim", 1, 3, &r->spec.space_dim, r->err);
    if (status == ISO_OK) status = read_numbers(coefs, &r->points, r->err);
    if (status != ISO_OK) return status;
    r->lines.points = coefs->line;
    r->spec.point_count = r->points.count / r->spec.space_dim;
    if (r->points.count % r->spec.space_dim)
        return iso_refuse_line(r->err, coefs->line, "<coefs> has %zu numbers, which is no multiple of its geoDim, %d",
                               r->points.count, r->spec.space_dim);
    if (r->lines.weights && r->weights.count != r->spec.point_count)
        return iso_refuse_line(r->err, r->lines.weights, "there are %zu weights, but %zu control points on line %zu",
                               r->weights.count, r->spec.point_count, coefs->line);
    if (strcmp(iso_xml_attribute(coefs, "order"), "coordinates") == 0) status = transpose_points(r);
    r->spec.points = r->points.values;
    r->spec.weights = r->weights.values;
    return status;
}

static iso_status refuse_other_children(const iso_xml *element, iso_error *err)
{
    for (const iso_xml *e = element->child; e; e = e->next)
        if (!iso_xml_is(e, "Basis") && !iso_xml_is(e, "coefs"))
            return iso_refuse_line(
                err, e->line,
                "<%.*s> is not supported in a <Geometry>, which holds a <Basis> and <coefs>; load the "
                "file in G+Smo and save it again",
                iso_quote_length(e->name, ""), e->name);
    return ISO_OK;
}

iso_status iso_gismo_add_patch(const iso_xml *element, iso_geometry *geometry, iso_error *err)
{
    patch_reader r = {geometry, .err = err};
    iso_status status = iso_gismo_dimension(element, &r.spec.dim, err);
    if (status == ISO_OK) status = refuse_other_children(element, err);
    if (status == ISO_OK) status = read_basis(&r, element);
    if (status == ISO_OK) status = read_points(&r, element);
    if (status == ISO_OK) status = iso_reader_add_patch(geometry, &r.spec, &r.lines, err);
    for (int a = 0; a < ISO_MAX_DIM; a++)
        free(r.knots[a].values);
    free(r.weights.values);
    free(r.points.values);
    return status;
}
