#include "core/geometry/solid/select.h"

#include "core/base/expression.h"
#include "core/geometry/solid/stages.h"

#include <stdlib.h>
#include <string.h>

/* A point selects a face within this share of the part's diagonal. */
#define NEAR 0.02
/* A file's numbers and their unit leave a coordinate uncertain by this share of the largest: single precision. */
#define ROUND_OFF 2e-7

static iso_status select_numbered(const iso_solid *solid, int number, bool *chosen, iso_error *err)
{
    if (number < 0 || (size_t)number >= solid->face_count)
        return iso_refuse(err, "/face", "there is no face %d: the faces are numbered 0 to %zu; isodyn check lists them",
                          number, solid->face_count - 1);
    chosen[number] = true;
    return ISO_OK;
}

static iso_status select_near(const iso_solid *solid, const double *x, bool *chosen, iso_error *err)
{
    double nearest[3];
    const size_t triangle = iso_solid_nearest(solid, x, nearest);
    const double distance = iso_vec_distance(x, nearest), reach = NEAR * iso_bounds_diagonal(&solid->bounds);
    if (!(distance <= reach))
        return iso_refuse(err, "/near",
                          "the point " ISO_AT " is %.3g m from the nearest face, and must be within %.3g m, which is "
                          "%g%% of the part's size. The part reaches from " ISO_AT " to " ISO_AT,
                          ISO_XYZ(x), distance, reach, 100 * NEAR, ISO_XYZ(solid->bounds.low),
                          ISO_XYZ(solid->bounds.high));
    chosen[solid->face_of[triangle]] = true;
    return ISO_OK;
}

/* The shortest decimal within `slack` of x, so that x == 0.03 holds on a face that was drawn at 30 mm. */
static double as_drawn(double x, double slack)
{
    const double scale = pow(10, -ceil(log10(2 * slack))), short_form = round(x * scale) / scale;
    return fabs(short_form - x) <= slack ? short_form : x;
}

/* Judges a triangle at its corners, the middles of its sides and its centroid. */
static iso_status holds_on(const iso_solid *solid, size_t t, iso_expression *where, bool *holds, iso_error *err)
{
    static const double shares[7][2] = {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0, 0.5}, {0.5, 0.5}, {1. / 3, 1. / 3}};
    const double slack = ROUND_OFF * fmax(iso_vec_norm(solid->bounds.low), iso_vec_norm(solid->bounds.high));
    const int *v = solid->triangles[t];
    const double *a = solid->vertices[v[0]], *b = solid->vertices[v[1]], *c = solid->vertices[v[2]];
    for (int i = 0; *holds && i < 7; i++) {
        double x[3];
        for (int k = 0; k < 3; k++)
            x[k] = as_drawn(a[k] + shares[i][0] * (b[k] - a[k]) + shares[i][1] * (c[k] - a[k]), slack);
        const double value = iso_expression_value(where, x);
        if (isnan(value)) return iso_refuse(err, "", "the condition is not a number at " ISO_AT, ISO_XYZ(x));
        *holds = value != 0;
    }
    return ISO_OK;
}

static iso_status select_where(const iso_solid *solid, const char *text, bool *chosen, iso_error *err)
{
    iso_expression *where = NULL;
    bool *holds = malloc(solid->face_count * sizeof *holds), any = false;
    iso_status status = holds ? iso_expression_create(text, ISO_POSITION, &where, err) : iso_no_memory(err, "faces");
    if (status != ISO_OK) goto done;
    for (size_t f = 0; f < solid->face_count; f++)
        holds[f] = true;
    for (size_t t = 0; t < solid->triangle_count; t++)
        if ((status = holds_on(solid, t, where, &holds[solid->face_of[t]], err)) != ISO_OK) goto done;
    for (size_t f = 0; f < solid->face_count; f++) {
        chosen[f] |= holds[f];
        any |= holds[f];
    }
    if (!any)
        status = iso_refuse(err, "",
                            "\"%.200s\" selects no face: it holds on none from end to end. The part reaches "
                            "from " ISO_AT " to " ISO_AT,
                            text, ISO_XYZ(solid->bounds.low), ISO_XYZ(solid->bounds.high));
done:
    if (status != ISO_OK) iso_error_prefix(err, "/where");
    iso_expression_free(where);
    free(holds);
    return status;
}

static iso_status apply(const iso_solid *solid, const iso_selector *selector, bool *chosen, iso_error *err)
{
    switch (selector->kind) {
    case ISO_ON_ALL:
        for (size_t f = 0; f < solid->face_count; f++)
            chosen[f] = true;
        return ISO_OK;
    case ISO_ON_FACE: return select_numbered(solid, selector->number, chosen, err);
    case ISO_ON_NEAR: return select_near(solid, selector->point, chosen, err);
    case ISO_ON_WHERE: return select_where(solid, selector->where, chosen, err);
    default:
        return iso_refuse(err, "",
                          "a part has faces, not sides or cuts: select them with {\"face\": number}, {\"near\": [x, y, "
                          "z]}, {\"where\": condition} or \"all\"");
    }
}

iso_status iso_solid_select(const iso_solid *solid, const iso_condition *condition, bool *chosen, iso_error *err)
{
    memset(chosen, 0, solid->face_count * sizeof *chosen);
    if (!condition->selector_count) return iso_refuse(err, "/on", "an empty list selects no face");
    for (size_t i = 0; i < condition->selector_count; i++) {
        const iso_status status = apply(solid, &condition->on[i], chosen, err);
        if (status == ISO_OK) continue;
        if (condition->selector_count > 1) iso_error_prefix(err, "/%zu", i);
        iso_error_prefix(err, "/on");
        return status;
    }
    return ISO_OK;
}
