#include "core/geometry/trim/bezier.h"

#include "core/geometry/trim/box.h"

#include <math.h>
#include <string.h>

static void blend(double *from, const double *to, double t)
{
    for (int c = 0; c < 3; c++)
        from[c] = (1 - t) * from[c] + t * to[c];
}

/* Control point i is the blossom at the span's start, taken degree - i times, and its end, taken i times. */
void iso_bezier_of_span(const iso_patch *curve, int span, iso_bezier *out)
{
    const int p = curve->basis[0].degree;
    const double *knots = curve->basis[0].knots + span - p;
    out->degree = p;
    for (int i = 0; i <= p; i++) {
        double level[ISO_MAX_ORDER][3] = {{0}};
        for (int j = 0; j <= p; j++) {
            const double *point = curve->points[span - p + j];
            memcpy(level[j], (double[]){point[0], point[1], point[3]}, sizeof *level);
        }
        for (int r = 1; r <= p; r++) {
            const double u = knots[r <= i ? p + 1 : p];
            for (int j = 0; j <= p - r; j++)
                blend(level[j], level[j + 1], (u - knots[j + r]) / (knots[j + p + 1] - knots[j + r]));
        }
        memcpy(out->control[i], level[0], sizeof *level);
    }
}

/* Horner's scheme gives the two points of de Casteljau's last level, whose difference is the derivative. */
void iso_bezier_evaluate(int degree, const double *control, double t, double point[2], double tangent[2])
{
    double ends[6], factor = 1;
    memcpy(ends, control, sizeof ends);
    for (int i = 1; i < degree; i++) {
        factor *= t * (degree - i) / i;
        for (int c = 0; c < 6; c++)
            ends[c] = (1 - t) * ends[c] + factor * control[3 * i + c];
    }
    const double inverse = 1 / ((1 - t) * ends[2] + t * ends[5]);
    for (int c = 0; c < 2; c++) {
        point[c] = ((1 - t) * ends[c] + t * ends[3 + c]) * inverse;
        tangent[c] = degree * (ends[3 + c] - ends[c] - point[c] * (ends[5] - ends[2])) * inverse;
    }
}

void iso_bezier_control_point(const iso_bezier *curve, int index, double point[2])
{
    point[0] = curve->control[index][0] / curve->control[index][2];
    point[1] = curve->control[index][1] / curve->control[index][2];
}

void iso_bezier_split(const iso_bezier *curve, double t, iso_bezier *before, iso_bezier *after)
{
    const int p = curve->degree;
    memmove(after->control, curve->control, (p + 1) * sizeof *curve->control);
    before->degree = after->degree = p;
    for (int r = 0; r <= p; r++) {
        memcpy(before->control[r], after->control[0], sizeof *after->control);
        for (int j = 0; j < p - r; j++)
            blend(after->control[j], after->control[j + 1], t);
    }
}

typedef struct {
    double end[2][2];
} segment;

static segment chord_of(const iso_bezier *curve)
{
    segment chord;
    iso_bezier_control_point(curve, 0, chord.end[0]);
    iso_bezier_control_point(curve, curve->degree, chord.end[1]);
    return chord;
}

static double distance_to(const segment *s, const double point[2])
{
    const double du = s->end[1][0] - s->end[0][0], dv = s->end[1][1] - s->end[0][1], square = du * du + dv * dv;
    const double pu = point[0] - s->end[0][0], pv = point[1] - s->end[0][1];
    const double t = square > 0 ? iso_clamp((pu * du + pv * dv) / square, 0, 1) : 0;
    return sqrt((pu - t * du) * (pu - t * du) + (pv - t * dv) * (pv - t * dv));
}

double iso_bezier_bulge(const iso_bezier *curve)
{
    const segment chord = chord_of(curve);
    double bulge = 0, point[2];
    for (int i = 1; i < curve->degree; i++) {
        iso_bezier_control_point(curve, i, point);
        bulge = fmax(bulge, distance_to(&chord, point));
    }
    return bulge;
}

/* Positive to the left of the segment. */
static double side_of(const segment *s, const double point[2])
{
    return (s->end[1][0] - s->end[0][0]) * (point[1] - s->end[0][1]) -
           (s->end[1][1] - s->end[0][1]) * (point[0] - s->end[0][0]);
}

/* The distance between two segments, and where it is reached. */
static double approach(const segment *a, const segment *b, double point[2])
{
    double least = INFINITY;
    for (int k = 0; k < 4; k++) {
        const double *end = (k < 2 ? a : b)->end[k % 2], distance = distance_to(k < 2 ? b : a, end);
        if (k > 0 && distance >= least) continue;
        least = distance;
        memcpy(point, end, 2 * sizeof *point);
    }
    const double before = side_of(b, a->end[0]), after = side_of(b, a->end[1]);
    if ((before < 0) == (after < 0) || (side_of(a, b->end[0]) < 0) == (side_of(a, b->end[1]) < 0)) return least;
    double crossing[2];
    for (int c = 0; c < 2; c++)
        crossing[c] = a->end[0][c] + (a->end[1][c] - a->end[0][c]) * before / (before - after);
    /* The signs are noise for segments on one line, so the crossing has to bear them out. */
    if (distance_to(b, crossing) >= least / 2) return least;
    memcpy(point, crossing, sizeof crossing);
    return 0;
}

static bool contacts(const iso_bezier *first, const iso_bezier *second, const iso_contact_search *search, int depth)
{
    const segment a = chord_of(first), b = chord_of(second);
    const double bulges[2] = {iso_bezier_bulge(first), iso_bezier_bulge(second)};
    double point[2];
    if (approach(&a, &b, point) > bulges[0] + bulges[1] + search->gap) return true;
    if (fmax(bulges[0], bulges[1]) <= search->flat || depth == 100) return search->found(search->context, point);
    const bool split_first = bulges[0] > bulges[1];
    const iso_bezier *other = split_first ? second : first;
    iso_bezier before = {0}, after = {0};
    iso_bezier_split(split_first ? first : second, 0.5, &before, &after);
    return contacts(&before, other, search, depth + 1) && contacts(&after, other, search, depth + 1);
}

bool iso_bezier_contacts(const iso_bezier *first, const iso_bezier *second, const iso_contact_search *search)
{
    return contacts(first, second, search, 0);
}
