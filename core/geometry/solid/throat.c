#include "core/geometry/solid/throat.h"

#include "core/geometry/solid/span.h"

/* The planes of the sections, in this order along the normal. */
enum { BEHIND, AT_FACE, MIDWAY, BEYOND, PLANES };

typedef struct {
    double origin[3], axis[3][3]; /* the last axis is the normal */
    double window;
} frame;

typedef struct {
    double height, area, moment[2];
} section;

static frame frame_at(const iso_solid *solid, size_t triangle, const double *x, double window)
{
    frame f = {{x[0], x[1], x[2]}, .window = window};
    const double *a = solid->vertices[solid->triangles[triangle][0]],
                 *b = solid->vertices[solid->triangles[triangle][1]];
    iso_solid_normal(solid, triangle, f.axis[2]);
    const double twice_area = iso_vec_norm(f.axis[2]);
    for (int c = 0; c < 3; c++) {
        f.axis[0][c] = (b[c] - a[c]) / iso_vec_distance(a, b);
        f.axis[2][c] /= twice_area;
    }
    iso_vec_cross(f.axis[2], f.axis[0], f.axis[1]);
    return f;
}

static double coordinate(const frame *f, int axis, const double *x)
{
    return iso_vec_dot(f->axis[axis], (double[3]){x[0] - f->origin[0], x[1] - f->origin[1], x[2] - f->origin[2]});
}

/* Gives a triangle's corners in the frame, unless it lies wholly below one height or above another. */
static bool corners_between(const iso_solid *solid, size_t t, const frame *f, double low, double high, double p[3][3])
{
    int below = 0, above = 0;
    for (int k = 0; k < 3; k++) {
        p[k][2] = coordinate(f, 2, solid->vertices[solid->triangles[t][k]]);
        below += p[k][2] < low;
        above += p[k][2] > high;
    }
    if (below == 3 || above == 3) return false;
    for (int k = 0; k < 6; k++)
        p[k / 2][k % 2] = coordinate(f, k % 2, solid->vertices[solid->triangles[t][k / 2]]);
    return true;
}

static double find_gap(const iso_solid *solid, const frame *f, double reach)
{
    double gap = INFINITY, p[3][3];
    iso_span span;
    for (size_t t = 0; t < solid->triangle_count; t++) {
        if (!corners_between(solid, t, f, 0, reach, p) || !iso_span_find(p, (int[3]){0, 1, 2}, 0, &span)) continue;
        if (span.entering < 0 || !(span.x[0] <= 0 && 0 < span.x[1])) continue;
        const double height = iso_span_height(&span, 0);
        if (height > 0 && height <= reach) gap = fmin(gap, height);
    }
    return gap;
}

static double clamp(double x, double reach)
{
    return fmin(fmax(x, -reach), reach);
}

/* The outline of the section's part inside the window is its whole outline, pressed into the window. The segment is
 * broken where it meets the lines of the window's sides, and Green's theorem sums the pieces. */
static void add_segment(section *s, const double *from, const double *to, double window)
{
    double breaks[5] = {1, 1, 1, 1, 1}, last[2] = {clamp(from[0], window), clamp(from[1], window)};
    for (int k = 0; k < 4; k++) {
        const double share = ((k / 2 ? window : -window) - from[k % 2]) / (to[k % 2] - from[k % 2]);
        int at = 4;
        for (; share > 0 && at && breaks[at - 1] > share; at--)
            breaks[at] = breaks[at - 1];
        if (share > 0 && share < 1) breaks[at] = share;
    }
    for (int k = 0; k < 5; k++) {
        const double next[2] = {clamp(from[0] + breaks[k] * (to[0] - from[0]), window),
                                clamp(from[1] + breaks[k] * (to[1] - from[1]), window)};
        const double area = (last[0] * next[1] - next[0] * last[1]) / 2;
        s->area += area;
        for (int c = 0; c < 2; c++) {
            s->moment[c] += area * (last[c] + next[c]) / 3;
            last[c] = next[c];
        }
    }
}

/* Seen from above, the material is to the left of the way from the side that descends to the one that ascends. */
static void cut_triangle(section *s, double p[3][3], double window)
{
    double ends[2][2] = {{0}};
    bool cut = false;
    for (int k = 0; k < 3; k++) {
        const double *a = p[k], *b = p[(k + 1) % 3];
        if ((a[2] <= s->height) == (b[2] <= s->height)) continue;
        for (int c = 0; c < 2; c++)
            ends[a[2] <= s->height][c] = a[c] + (s->height - a[2]) / (b[2] - a[2]) * (b[c] - a[c]);
        cut = true;
    }
    if (cut) add_segment(s, ends[0], ends[1], window);
}

static const section *narrowest_section(const iso_solid *solid, const frame *f, double gap, double reach, section *s)
{
    const double heights[PLANES] = {-reach / 16, gap / 50, gap / 2, gap + reach / 16};
    double p[3][3];
    for (int k = 0; k < PLANES; k++)
        s[k] = (section){.height = heights[k]};
    for (size_t t = 0; t < solid->triangle_count; t++)
        if (corners_between(solid, t, f, heights[BEHIND], heights[BEYOND], p))
            for (int k = 0; k < PLANES; k++)
                cut_triangle(&s[k], p, f->window);
    return s[AT_FACE].area < s[MIDWAY].area ? &s[AT_FACE] : &s[MIDWAY];
}

/* The window moves onto the material that spans the gap, so that it holds more than a corner of that. */
iso_throat iso_solid_throat(const iso_solid *solid, size_t triangle, const double *x, double reach, double window)
{
    static const double NOTHING = 1e-9; /* of the window's area */
    frame f = frame_at(solid, triangle, x, window);
    iso_throat throat = {find_gap(solid, &f, reach), 1};
    section s[PLANES];
    if (isinf(throat.gap)) return throat;
    const section *neck = narrowest_section(solid, &f, throat.gap, reach, s);
    if (neck->area <= NOTHING * window * window) return throat;
    for (int c = 0; c < 3; c++)
        f.origin[c] += (neck->moment[0] * f.axis[0][c] + neck->moment[1] * f.axis[1][c]) / neck->area;
    neck = narrowest_section(solid, &f, throat.gap, reach, s);
    if (neck->area > NOTHING * window * window)
        throat.narrowing = fmax(fmin(s[BEHIND].area, s[BEYOND].area) / neck->area, 1);
    return throat;
}
