/* Looks for space that a surface encloses twice, or inside out. A grid of oblique rays crosses the part, and along each
 * the entries less the exits must stay 0 or 1. Unlike a search for crossing triangles, this also finds overlaps whose
 * walls are coplanar, and it measures how much is at stake. */
#include "core/base/array.h"
#include "core/geometry/solid/span.h"
#include "core/geometry/solid/stages.h"

/* About this many crossings are sampled, so a buried patch of 1e-4 of the area is unlikely to be missed. */
#define CROSSINGS 40000.0
/* The most spans that are computed, which bounds the time on needles. */
#define MAX_SPANS 2e7
/* Walls closer than this share of the largest coordinate touch: single precision, seen at a slant. */
#define TOUCHING 1e-6
/* Beyond these shares of the volume or of the area, an overlap is no flaw of tessellation. */
#define REFUSED_VOLUME 1e-4
#define REFUSED_AREA 2e-3

typedef struct {
    long row, column;
    double height;
    int entering;
} crossing;

typedef struct {
    double frame[3][3], origin[3]; /* the rays run along the third axis */
    double (*points)[3];           /* the vertices in that frame */
    double row_pitch, column_pitch;
    size_t count;
    crossing *crossings;
} rays;

/* A rotation with no axis near one that a designer would choose. */
static void turn_points(const iso_solid *solid, rays *r)
{
    const double a = 0.6137, b = 0.9329;
    const double frame[3][3] = {{cos(a), sin(a), 0}, {-sin(a) * cos(b), cos(a) * cos(b), sin(b)}};
    for (int c = 0; c < 3; c++) {
        r->frame[0][c] = frame[0][c] * cos(a) + frame[1][c] * sin(a);
        r->frame[1][c] = frame[1][c] * cos(a) - frame[0][c] * sin(a);
        r->origin[c] = solid->bounds.low[c];
    }
    iso_vec_cross(r->frame[0], r->frame[1], r->frame[2]);
    for (size_t v = 0; v < solid->vertex_count; v++) {
        const double *x = solid->vertices[v];
        const double offset[3] = {x[0] - r->origin[0], x[1] - r->origin[1], x[2] - r->origin[2]};
        for (int c = 0; c < 3; c++)
            r->points[v][c] = iso_vec_dot(r->frame[c], offset);
    }
}

static void rows_of(const rays *r, const int *v, double *low, double *high)
{
    *low = fmin(r->points[v[0]][1], fmin(r->points[v[1]][1], r->points[v[2]][1]));
    *high = fmax(r->points[v[0]][1], fmax(r->points[v[1]][1], r->points[v[2]][1]));
}

/* A surface that faces all ways shows half its area to the rays. */
static void space_rays(const iso_solid *solid, rays *r)
{
    double heights = 0, low, high;
    for (size_t t = 0; t < solid->triangle_count; t++) {
        rows_of(r, solid->triangles[t], &low, &high);
        heights += high - low;
    }
    const double tile = solid->area / 2 / CROSSINGS;
    r->row_pitch = fmax(sqrt(tile), heights / MAX_SPANS);
    r->column_pitch = fmax(tile / r->row_pitch, 1e-12 * iso_bounds_diagonal(&solid->bounds));
}

static bool cross_span(rays *r, long row, const iso_span *span)
{
    for (long column = (long)floor(span->x[0] / r->column_pitch) - 1;; column++) {
        const double x = (column + 0.5) * r->column_pitch;
        if (x >= span->x[1]) return true;
        if (x < span->x[0]) continue;
        crossing *grown = iso_array_grow(r->crossings, r->count, sizeof *grown);
        if (!grown) return false;
        r->crossings = grown;
        grown[r->count++] = (crossing){row, column, iso_span_height(span, x), span->entering};
    }
}

static bool cross_triangle(rays *r, const int *triangle)
{
    double low, high;
    iso_span span;
    bool have_memory = true;
    rows_of(r, triangle, &low, &high);
    for (long row = (long)floor(low / r->row_pitch); have_memory && row * r->row_pitch <= high; row++)
        if (iso_span_find(r->points, triangle, (row + 0.5) * r->row_pitch, &span))
            have_memory = cross_span(r, row, &span);
    return have_memory;
}

static int along_rays(const void *a, const void *b)
{
    const crossing *p = a, *q = b;
    if (p->row != q->row) return p->row < q->row ? -1 : 1;
    if (p->column != q->column) return p->column < q->column ? -1 : 1;
    return (p->height > q->height) - (p->height < q->height);
}

static void position_of(const rays *r, const crossing *at, double *x)
{
    for (int c = 0; c < 3; c++)
        x[c] = r->origin[c] + (at->column + 0.5) * r->column_pitch * r->frame[0][c] +
               (at->row + 0.5) * r->row_pitch * r->frame[1][c] + at->height * r->frame[2][c];
}

static iso_status judge(iso_solid *solid, const rays *r, iso_error *err)
{
    const double touching = TOUCHING * fmax(iso_vec_norm(solid->bounds.low), iso_vec_norm(solid->bounds.high));
    double length = 0, longest = 0, x[3] = {0};
    size_t buried = 0;
    int winding = 0; /* it is back at 0 at the end of each ray */
    for (const crossing *at = r->crossings; at + 1 < r->crossings + r->count; at++) {
        winding += at->entering;
        const double stretch = at[1].height - at->height;
        if (winding == 0 || winding == 1 || stretch <= touching) continue;
        buried += 2;
        length += stretch;
        if (stretch > longest) position_of(r, at, x);
        longest = fmax(longest, stretch);
    }
    const double share = length * r->row_pitch * r->column_pitch / fabs(solid->volume);
    if (share > REFUSED_VOLUME || buried > REFUSED_AREA * r->count)
        return iso_refuse(err, "",
                          "the surface passes through itself near " ISO_AT ", so it bounds no one solid (%.2g%% of "
                          "the volume is in doubt); fuse or mend the bodies in a CAD program",
                          ISO_XYZ(x), 100 * share);
    if (!buried) return ISO_OK;
    return iso_warn(&solid->warnings, err, "surface-crosses-itself",
                    "The surface passes slightly through itself near " ISO_AT ", in about %.1g%% of the volume. Walls "
                    "that cross there may be taken as joined or as apart.",
                    ISO_XYZ(x), 100 * share);
}

iso_status iso_solid_check_overlap(iso_solid *solid, iso_error *err)
{
    rays r = {.points = calloc(solid->vertex_count, sizeof *r.points)};
    bool have_memory = r.points;
    if (have_memory) {
        turn_points(solid, &r);
        space_rays(solid, &r);
    }
    for (size_t t = 0; have_memory && t < solid->triangle_count; t++)
        have_memory = cross_triangle(&r, solid->triangles[t]);
    iso_status status = have_memory ? ISO_OK : iso_no_memory(err, "the check of a part's surface");
    if (have_memory && r.count) {
        qsort(r.crossings, r.count, sizeof *r.crossings, along_rays);
        status = judge(solid, &r, err);
    }
    free(r.points);
    free(r.crossings);
    return status;
}
