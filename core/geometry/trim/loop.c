/* A traced loop is checked for crossing itself, oriented, and intersected with the earlier loops. */
#include "core/geometry/trim/loop.h"

#include "core/base/array.h"
#include "core/base/error.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    iso_outline *outline;
    size_t first, count; /* the loop's arcs */
    double size, noise;
    double *travelled; /* along the chords, to the start of each arc and to the end of the last */
    size_t pair[2];    /* the arcs being compared; the second is the loop's, and the later */
    int pair_contacts;
    size_t meeting_count;
    double (*meetings)[2]; /* with earlier loops */
    iso_status status;
    iso_error *err;
} inspection;

static double distance(const double a[2], const double b[2])
{
    return hypot(a[0] - b[0], a[1] - b[1]);
}

/* Makes consecutive ends agree to the last bit, as counting crossings requires, and takes the loop's measurements. */
static void close_up(inspection *loop)
{
    iso_arc *arcs = loop->outline->arcs + loop->first;
    double magnitude = 0;
    for (size_t i = 0; i < loop->count; i++) {
        memcpy(arcs[i].from, arcs[(i ? i : loop->count) - 1].to, sizeof arcs[i].from);
        loop->travelled[i + 1] = loop->travelled[i] + distance(arcs[i].from, arcs[i].to);
        loop->size = fmax(loop->size, distance(arcs[i].to, arcs[0].from));
        magnitude = fmax(magnitude, fmax(fabs(arcs[i].to[0]), fabs(arcs[i].to[1])));
    }
    loop->noise = 4 * DBL_EPSILON * magnitude;
    iso_outline_index(loop->outline, loop->first);
}

/* Neighbours meet at their joint, and at a cusp they stay together for a while. Any other contact is a fault. */
static bool own_contact(void *context, const double point[2])
{
    inspection *loop = context;
    const iso_arc *a = &loop->outline->arcs[loop->pair[0]], *b = &loop->outline->arcs[loop->pair[1]];
    const double *at_a = loop->travelled + (loop->pair[0] - loop->first);
    const double *at_b = loop->travelled + (loop->pair[1] - loop->first);
    const double forwards = distance(point, a->to) + (at_b[0] - at_a[1]) + distance(b->from, point);
    const double backwards =
        distance(point, b->to) + (loop->travelled[loop->count] - at_b[1]) + at_a[0] + distance(a->from, point);
    const double joint = (a->control || b->control ? 1e-3 : 1e-9) * loop->size + 16 * loop->noise;
    if (fmin(forwards, backwards) <= joint) return true;
    loop->status = iso_refuse(loop->err, "", "the loop crosses or touches itself at (%.6g, %.6g)", point[0], point[1]);
    return false;
}

static bool other_contact(void *context, const double point[2])
{
    inspection *loop = context;
    double(*meetings)[2] = iso_array_grow(loop->meetings, loop->meeting_count, sizeof *meetings);
    if (!meetings) {
        loop->status = iso_no_memory(loop->err, "the crossings of loops");
        return false;
    }
    loop->meetings = meetings;
    memcpy(meetings[loop->meeting_count++], point, sizeof *meetings);
    /* Arcs that meet far more often than their degrees allow coincide, and then their order does not matter. */
    const iso_arc *arcs = loop->outline->arcs;
    return ++loop->pair_contacts < 4 * arcs[loop->pair[0]].degree * arcs[loop->pair[1]].degree;
}

/* Compares one of the loop's arcs with each earlier arc near it. */
static void find_contacts(inspection *loop, size_t index)
{
    const iso_arc *arcs = loop->outline->arcs;
    iso_arc_cursor near = {.outline = loop->outline, .window = iso_arc_bounds(&arcs[index])};
    for (int a = 0; a < 2; a++) {
        near.window.low[a] -= loop->noise;
        near.window.high[a] += loop->noise;
    }
    iso_bezier curve, other;
    iso_arc_bezier(&arcs[index], &curve);
    loop->pair[1] = index;
    for (const iso_arc *arc; loop->status == ISO_OK && (arc = iso_outline_next(&near)) && arc < arcs + index;) {
        loop->pair[0] = (size_t)(arc - arcs);
        loop->pair_contacts = 0;
        const bool own = loop->pair[0] >= loop->first;
        if (!own && !arc->control && distance(arc->from, arc->to) == 0) continue;
        const double flat = 1e-10 * fmax(loop->size, distance(arc->from, arc->to)) + 4 * loop->noise;
        iso_arc_bezier(arc, &other);
        iso_bezier_contacts(&curve, &other,
                            &(iso_contact_search){own ? own_contact : other_contact, loop, flat, loop->noise});
    }
}

/* The integral of u dv: positive if the loop runs anticlockwise. */
static double signed_area(const inspection *loop)
{
    enum { POINTS = 12 };
    double t[POINTS], weights[POINTS], area = 0;
    iso_gauss(POINTS, t, weights);
    const iso_arc *arcs = loop->outline->arcs + loop->first;
    const double origin = arcs[0].from[0];
    for (const iso_arc *arc = arcs; arc < arcs + loop->count; arc++) {
        if (!arc->control) area += (arc->from[0] - origin + (arc->to[0] - origin)) / 2 * (arc->to[1] - arc->from[1]);
        for (int i = 0; arc->control && i < POINTS; i++) {
            double point[2], tangent[2];
            iso_bezier_evaluate(arc->degree, arc->control, t[i], point, tangent);
            area += weights[i] * (point[0] - origin) * tangent[1];
        }
    }
    return area;
}

static iso_status orient(const inspection *loop, bool hole)
{
    iso_arc *arcs = loop->outline->arcs + loop->first;
    const double area = signed_area(loop);
    if (fabs(area) <= loop->noise * loop->size)
        return iso_refuse(loop->err, "", "the loop through (%.6g, %.6g) encloses no area", arcs[0].from[0],
                          arcs[0].from[1]);
    /* An anticlockwise loop has its inside above the arcs that run towards larger u. */
    for (size_t i = 0; i < loop->count; i++) {
        const bool enters = (arcs[i].to[0] > arcs[i].from[0]) == (area > 0);
        arcs[i].step = enters == hole ? 1 : -1;
    }
    return ISO_OK;
}

static iso_status mark_meetings(const inspection *loop)
{
    for (size_t i = 0; i < loop->meeting_count; i++) {
        const double *point = loop->meetings[i];
        const iso_bezier dot = {1, {{point[0], point[1], 1}, {point[0], point[1], 1}}};
        if (!iso_outline_append(loop->outline, &dot)) return iso_no_memory(loop->err, "the crossings of loops");
    }
    iso_outline_index(loop->outline, loop->first + loop->count);
    return ISO_OK;
}

static iso_status inspect(iso_outline *outline, size_t first, bool hole, iso_error *err)
{
    inspection loop = {.outline = outline, .first = first, .count = outline->count - first, .err = err};
    if (!loop.count) return iso_refuse(err, "", "the loop is a single point");
    double *travelled = loop.travelled = calloc(loop.count + 1, sizeof *travelled);
    if (!travelled) return iso_no_memory(err, "a loop");
    close_up(&loop);
    for (size_t i = 0; i < loop.count && loop.status == ISO_OK; i++)
        find_contacts(&loop, first + i);
    if (loop.status == ISO_OK) loop.status = orient(&loop, hole);
    if (loop.status == ISO_OK) loop.status = mark_meetings(&loop);
    free(travelled);
    free(loop.meetings);
    return loop.status;
}

iso_status iso_loop_add(iso_outline *outline, const iso_loop_spec *loop, bool hole, iso_error *err)
{
    static const char *const fields[] = {"polygon", "circle", "curves"};
    if ((unsigned)loop->kind > ISO_LOOP_CURVES) return iso_refuse(err, "", "%d is not a kind of loop", (int)loop->kind);
    const size_t first = outline->count;
    iso_status status = iso_loop_trace(outline, loop, err);
    if (status == ISO_OK) status = inspect(outline, first, hole, err);
    if (status != ISO_OK) return iso_within(err, status, "/%s", fields[loop->kind]);
    outline->outer_count += !hole;
    return ISO_OK;
}
