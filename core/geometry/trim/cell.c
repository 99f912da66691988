/* Loops leave trapezoids, each the image of a unit square. A level set cuts that square, or the cell itself. */
#include "core/geometry/trim/cell.h"

#include "core/geometry/trim/implicit.h"

#include <math.h>

/* Two Gauss rules must agree on a curved trapezoid's area to this share of it; the finer one is used. */
static const double area_tolerance = 1e-10;
enum { EXTRA_POINTS = 2, MOST_BISECTIONS = 16 };

typedef struct {
    iso_region *region;
    bool has_level;
    const int *gauss;
    iso_rule_builder *builder;
    const iso_trapezoid *trapezoid; /* the one being filled */
} filling;

static double section_point(const iso_section *section, double r, double u[3])
{
    const double height = section->v[1] - section->v[0];
    u[0] = section->u;
    u[1] = section->v[0] + r * height;
    u[2] = 0.5;
    return section->speed * height;
}

static double level_on_square(void *context, const double *square)
{
    const filling *fill = context;
    const iso_section section = iso_trapezoid_section(fill->trapezoid, square[0]);
    double u[3];
    section_point(&section, square[1], u);
    return fill->region->level.at(fill->region, u);
}

static void add_levelled(filling *fill, const iso_trapezoid *trapezoid, int along)
{
    const iso_scalar *level = &fill->region->level;
    const double width[2] = {trapezoid->u[1] - trapezoid->u[0], trapezoid->v[1] - trapezoid->v[0]};
    iso_scalar f = {.at = level_on_square, .context = fill};
    for (int a = 0; a < 2; a++) {
        f.spacing[a] = level->spacing[a] / width[a];
        f.snap[a] = fmin(level->snap[a] / width[a], 0.25);
    }
    iso_rule *rule = &fill->builder->rule;
    const size_t first = rule->count;
    fill->trapezoid = trapezoid;
    iso_implicit_add(&f, &(iso_bounds){.high = {1, 1}}, (int[]){along, fill->gauss[1], 1}, fill->builder);
    size_t kept = first;
    for (size_t i = first; i < rule->count; i++) {
        const iso_section section = iso_trapezoid_section(trapezoid, rule->points[i][0]);
        rule->weights[kept] = rule->weights[i] * section_point(&section, rule->points[i][1], rule->points[kept]);
        kept += rule->weights[kept] > 0;
    }
    rule->count = kept;
}

static void add_trapezoid(filling *fill, const iso_trapezoid *trapezoid, int along)
{
    if (fill->has_level) {
        add_levelled(fill, trapezoid, along);
        return;
    }
    const iso_line_rule *outer = iso_rule_gauss(fill->builder, along);
    const iso_line_rule *inner = iso_rule_gauss(fill->builder, fill->gauss[1]);
    for (int i = 0; i < outer->count; i++) {
        const iso_section section = iso_trapezoid_section(trapezoid, outer->points[i]);
        for (int j = 0; j < inner->count; j++) {
            double u[3];
            const double weight = section_point(&section, inner->points[j], u) * outer->weights[i] * inner->weights[j];
            if (weight > 0) iso_rule_add(fill->builder, u, weight);
        }
    }
}

static double area_by(const iso_trapezoid *trapezoid, const iso_line_rule *rule)
{
    double area = 0;
    for (int i = 0; i < rule->count; i++) {
        const iso_section section = iso_trapezoid_section(trapezoid, rule->points[i]);
        area += rule->weights[i] * section.speed * (section.v[1] - section.v[0]);
    }
    return area;
}

/* `scale` is the area of the trapezoid that this one is part of, or 0 at first. */
static void add_curved(filling *fill, const iso_trapezoid *trapezoid, double scale, int depth)
{
    const int along = (int)iso_clamp(fill->gauss[0] + fill->gauss[1], 5, ISO_MAX_GAUSS - EXTRA_POINTS) + EXTRA_POINTS;
    const double area = area_by(trapezoid, iso_rule_gauss(fill->builder, along));
    const double error = fabs(area - area_by(trapezoid, iso_rule_gauss(fill->builder, along - EXTRA_POINTS)));
    const double *snap = fill->region->pieces.snap, middle = iso_trapezoid_section(trapezoid, 0.5).u;
    const double noise = snap[0] * (trapezoid->v[1] - trapezoid->v[0]) + snap[1] * (trapezoid->u[1] - trapezoid->u[0]);
    scale = fmax(scale, area);
    if (error <= area_tolerance * scale + noise || depth == MOST_BISECTIONS) {
        add_trapezoid(fill, trapezoid, along);
        return;
    }
    for (int k = 0; k < 2; k++) {
        iso_trapezoid half = *trapezoid;
        half.u[!k] = middle;
        iso_trapezoid_guide(&half);
        if (half.u[1] > half.u[0]) add_curved(fill, &half, scale, depth + 1);
    }
}

static bool is_slanted(const iso_arc *arc)
{
    return arc && arc->from[1] != arc->to[1];
}

static void add_box(filling *fill, const iso_bounds *box)
{
    if (fill->has_level)
        iso_implicit_add(&fill->region->level, box, fill->gauss, fill->builder);
    else
        iso_rule_add_box(fill->builder, box, fill->gauss);
}

static bool add_area(filling *fill, const iso_bounds *box)
{
    iso_decomposition *pieces = &fill->region->pieces;
    if (!iso_decompose(pieces, box)) return false;
    for (size_t i = 0; i < pieces->count; i++) {
        const iso_trapezoid *trapezoid = &pieces->items[i];
        /* Integrating along v up to a slanted line raises the degree in u by 2 gauss[1]. */
        const bool slanted = is_slanted(trapezoid->arc[0]) || is_slanted(trapezoid->arc[1]);
        if (trapezoid->guide >= 0)
            add_curved(fill, trapezoid, 0, 0);
        else
            add_trapezoid(fill, trapezoid, fill->gauss[0] + (slanted ? fill->gauss[1] : 0));
    }
    return true;
}

static bool add_line(filling *fill, const iso_bounds *line, int axis)
{
    iso_decomposition *pieces = &fill->region->pieces;
    if (!iso_decompose_line(pieces, line, axis)) return false;
    for (size_t i = 0; i < pieces->count; i++) {
        iso_bounds part = *line;
        part.low[axis] = pieces->ends[i];
        part.high[axis] = pieces->ends[i + 1];
        double u[2] = {part.low[0], part.low[1]};
        u[axis] += ISO_OFF_CENTRE * iso_bounds_width(&part, axis);
        if (iso_outline_keeps(pieces->outline, u)) add_box(fill, &part);
    }
    return true;
}

void iso_cell_add(iso_region *region, const iso_bounds *box, unsigned cut_by, const int gauss[3],
                  iso_rule_builder *builder)
{
    filling fill = {.region = region, .has_level = cut_by & ISO_BY_LEVEL, .gauss = gauss, .builder = builder};
    int axes[3] = {0};
    if (!(cut_by & ISO_BY_LOOPS))
        add_box(&fill, box);
    else if (!(iso_bounds_axes(box, axes) == 2 ? add_area(&fill, box) : add_line(&fill, box, axes[0])))
        builder->failed = true;
}
