#include "core/geometry/shapes/shapes.h"

#include "isodyn/trim.h"

enum { MAX_ARCS = 4, MAX_KNOTS = 2 * MAX_ARCS + 4, MAX_POINTS = 2 * (2 * MAX_ARCS + 1), MAX_PATCHES = 100000 };

/* A small patch under construction, on the unit range. */
typedef struct {
    iso_patch_spec spec;
    double knots[ISO_MAX_DIM][MAX_KNOTS], points[MAX_POINTS][3], weights[MAX_POINTS];
} net;

/* Adds a direction of equal spans, whose inner knots are repeated `repeats` times. */
static void add_direction(net *n, int degree, int spans, int repeats)
{
    const int a = n->spec.dim++;
    n->spec.degree[a] = degree;
    for (int s = 0; s <= spans; s++)
        for (int k = 0; k < (s == 0 || s == spans ? degree + 1 : repeats); k++)
            n->knots[a][n->spec.knot_count[a]++] = (double)s / spans;
}

static void add_point(net *n, double x, double y, double z, double weight)
{
    double *point = n->points[n->spec.point_count];
    point[0] = x;
    point[1] = y;
    point[2] = z;
    n->weights[n->spec.point_count++] = weight;
}

static iso_status add_net(net *n, iso_geometry *geometry, iso_error *err)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        n->spec.knots[a] = n->knots[a];
    n->spec.space_dim = 3;
    n->spec.points = (const double *)n->points;
    n->spec.weights = n->weights;
    return iso_geometry_add_patch(geometry, &n->spec, err);
}

/* The cell `index` of a box that is cut into counts[a] equal parts along each direction. */
static iso_status add_cell(int dim, const double *size, const int *counts, int index, iso_geometry *geometry,
                           iso_error *err)
{
    net n = {0};
    for (int a = 0; a < dim; a++)
        add_direction(&n, 1, 1, 1);
    for (int corner = 0; corner < 1 << dim; corner++) {
        double x[3] = {0};
        for (int a = 0, rest = index; a < dim; rest /= counts[a++])
            x[a] = size[a] * (rest % counts[a] + (corner >> a & 1)) / counts[a];
        add_point(&n, x[0], x[1], x[2], 1);
    }
    return add_net(&n, geometry, err);
}

static iso_status add_box(int dim, const double *size, iso_geometry *geometry, iso_error *err)
{
    return add_cell(dim, size, (const int[]){1, 1, 1}, 0, geometry, err);
}

iso_status iso_shape_box(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    return add_box(parameters[0].count, parameters[0].value, geometry, err);
}

iso_status iso_shape_square(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double side = parameters[0].value[0];
    return add_box(2, (const double[]){side, side}, geometry, err);
}

iso_status iso_shape_cube(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double side = parameters[0].value[0];
    return add_box(3, (const double[]){side, side, side}, geometry, err);
}

iso_status iso_shape_unit_square(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    (void)parameters;
    return add_box(2, (const double[]){1, 1}, geometry, err);
}

static iso_status add_grid(int dim, const double *size, const double *patches, iso_geometry *geometry, iso_error *err)
{
    int counts[ISO_MAX_DIM] = {1, 1, 1};
    double total = 1;
    for (int a = 0; a < dim; a++) {
        total *= patches[a];
        if (total > MAX_PATCHES)
            return iso_refuse(err, "/parameters/patches", "that makes %g patches or more; the most is %d", total,
                              MAX_PATCHES);
        counts[a] = (int)patches[a];
    }
    iso_status status = ISO_OK;
    for (int index = 0; index < (int)total; index++)
        if ((status = add_cell(dim, size, counts, index, geometry, err)) != ISO_OK) return status;
    return status;
}

/* A single number stands for every direction, of which there are two unless the other parameter has three. */
iso_status iso_shape_grid(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const iso_parameter *patches = &parameters[0], *size = &parameters[1];
    const int dim = patches->count == 3 || size->count == 3 ? 3 : 2;
    if (patches->count > 1 && size->count > 1 && patches->count != size->count)
        return iso_refuse(err, "/parameters/size", "size has %d entries but patches has %d", size->count,
                          patches->count);
    double counts[ISO_MAX_DIM], lengths[ISO_MAX_DIM];
    for (int a = 0; a < dim; a++) {
        counts[a] = patches->value[patches->count > 1 ? a : 0];
        lengths[a] = size->value[size->count > 1 ? a : 0];
    }
    return add_grid(dim, lengths, counts, geometry, err);
}

iso_status iso_shape_strip(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    return add_grid(2, parameters[1].value, (const double[]){parameters[0].value[0], 1}, geometry, err);
}

/* The cosine or sine of a multiple of a right angle, without its round-off. */
static double tidy(double x)
{
    return fabs(x - round(x)) < 1e-15 ? round(x) : x;
}

/* Quadratic arcs about the origin. An arc's middle point lies where its end tangents meet, with the cosine of half its
 * angle as weight. */
static void add_arcs(net *n, double radius, double start, double angle, int arcs)
{
    const double half = angle / (2 * arcs);
    for (int i = 0; i <= 2 * arcs; i++) {
        const double weight = i % 2 ? cos(half) : 1, phi = start + i * half;
        add_point(n, radius * tidy(cos(phi) / weight), radius * tidy(sin(phi) / weight), 0, weight);
    }
}

static iso_status add_ring(double inner, double outer, double angle, iso_geometry *geometry, iso_error *err)
{
    const double turn = 2 * M_PI;
    if (angle > turn * (1 + 1e-5))
        return iso_refuse(err, "/parameters/angle", "the angle is %g; it is in radians, and at most 2 pi", angle);
    if (angle > turn * (1 - 1e-5)) angle = turn;
    const int arcs = (int)fmax(1, ceil(angle / (M_PI / 2) - 1e-4));
    net n = {0};
    add_direction(&n, 2, arcs, 2);
    add_direction(&n, 1, 1, 1);
    add_arcs(&n, inner, 0, angle, arcs);
    add_arcs(&n, outer, 0, angle, arcs);
    return add_net(&n, geometry, err);
}

static iso_status check_radii(const double *radii, iso_error *err)
{
    if (radii[0] < radii[1]) return ISO_OK;
    return iso_refuse(err, "/parameters/radii", "the inner radius %g must be below the outer one, %g", radii[0],
                      radii[1]);
}

iso_status iso_shape_annulus(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double *radii = parameters[0].value;
    if (check_radii(radii, err) != ISO_OK) return ISO_EINPUT;
    return add_ring(radii[0], radii[1], parameters[1].value[0], geometry, err);
}

/* Each side is a quarter of the circle, so the Jacobian vanishes at the four corners only. Polar coordinates would
 * crowd the elements at the centre, and with them the time step. */
iso_status iso_shape_disk(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double radius = parameters[0].value[0];
    net n = {0};
    add_direction(&n, 2, 1, 1);
    add_direction(&n, 2, 1, 1);
    for (int j = -1; j <= 1; j++) {
        for (int i = -1; i <= 1; i++) {
            const bool mid_side = (i == 0) != (j == 0);
            const double reach = radius * (mid_side ? M_SQRT2 : M_SQRT1_2);
            add_point(&n, reach * i, reach * j, 0, mid_side ? M_SQRT1_2 : 1);
        }
    }
    return add_net(&n, geometry, err);
}

/* A biquadratic unit square whose sides bend inwards and whose far corner is pulled along the diagonal. */
iso_status iso_shape_stretched_square(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double stretch = parameters[0].value[0], bend = 0.15;
    if (stretch > 10)
        return iso_refuse(err, "/parameters/stretch", "the stretch is %g; it must be at most 10", stretch);
    net n = {0};
    add_direction(&n, 2, 1, 1);
    add_direction(&n, 2, 1, 1);
    for (int j = 0; j <= 2; j++) {
        for (int i = 0; i <= 2; i++) {
            const double pull = i + j == 4 ? stretch : stretch * i * j / 10;
            add_point(&n, i / 2.0 + pull + (j == 1 ? bend * (1 - i) : 0),
                      j / 2.0 + pull + (i == 1 ? bend * (1 - j) : 0), 0, 1);
        }
    }
    return add_net(&n, geometry, err);
}

static iso_status check_plate(double radius, double side, iso_error *err)
{
    if (radius < side) return ISO_OK;
    return iso_refuse(err, "/parameters/radius", "the hole's radius %g must be below the plate's side, %g", radius,
                      side);
}

/* The quarter x < 0 < y. Along u the hole is a quarter circle with a knot inserted at its middle, and the outer edge
 * turns its corner on a doubled control point: the map is C1, and singular at that corner. */
iso_status iso_shape_plate(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double r = parameters[0].value[0], side = parameters[1].value[0];
    const double offset = r * tan(M_PI / 8), weight = (1 + M_SQRT1_2) / 2;
    if (check_plate(r, side, err) != ISO_OK) return ISO_EINPUT;
    net n = {0};
    add_direction(&n, 2, 2, 1);
    add_direction(&n, 1, 1, 1);
    add_point(&n, -r, 0, 0, 1);
    add_point(&n, -r, offset, 0, weight);
    add_point(&n, -offset, r, 0, weight);
    add_point(&n, 0, r, 0, 1);
    for (int i = 0; i < 4; i++)
        add_point(&n, i < 3 ? -side : 0, i > 0 ? side : 0, 0, 1);
    return add_net(&n, geometry, err);
}

/* The same quarter, cut along its diagonal. */
iso_status iso_shape_split_plate(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double r = parameters[0].value[0], side = parameters[1].value[0];
    iso_status status = check_plate(r, side, err);
    if (status != ISO_OK) return status;
    for (int half = 0; half < 2; half++) {
        net n = {0};
        add_direction(&n, 2, 1, 1);
        add_direction(&n, 1, 1, 1);
        add_arcs(&n, r, M_PI - half * M_PI / 4, -M_PI / 4, 1);
        for (int i = 0; i <= 2; i++)
            add_point(&n, half ? side * (i - 2) / 2 : -side, half ? side : side * i / 2, 0, 1);
        if ((status = add_net(&n, geometry, err)) != ISO_OK) return status;
    }
    return status;
}

/* A half circle is one rational cubic: its inner points stand a diameter above its ends, with weight 1/3. */
iso_status iso_shape_magnet(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double *radii = parameters[0].value, height = parameters[1].value[0];
    if (check_radii(radii, err) != ISO_OK) return ISO_EINPUT;
    net n = {0};
    add_direction(&n, 3, 1, 1);
    add_direction(&n, 1, 1, 1);
    add_direction(&n, 1, 1, 1);
    for (int k = 0; k < 2; k++) {
        for (int j = 0; j < 2; j++) {
            for (int i = 0; i < 4; i++) {
                const bool end = i == 0 || i == 3;
                add_point(&n, i < 2 ? -radii[j] : radii[j], end ? 0 : 2 * radii[j], k * height, end ? 1 : 1.0 / 3);
            }
        }
    }
    return add_net(&n, geometry, err);
}

/* Three patches stacked along z, each quadratic through three square layers that turn evenly with the height. */
iso_status iso_shape_twisted_box(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    enum { PATCHES = 3 };
    const double *size = parameters[0].value, twist = parameters[1].value[0];
    if (fabs(twist) > 2 * M_PI)
        return iso_refuse(err, "/parameters/twist", "the twist is %g; it is in radians, and at most 2 pi", twist);
    iso_status status = ISO_OK;
    for (int p = 0; p < PATCHES; p++) {
        net n = {0};
        add_direction(&n, 1, 1, 1);
        add_direction(&n, 1, 1, 1);
        add_direction(&n, 2, 1, 1);
        for (int k = 0; k <= 2; k++) {
            const double t = (2.0 * p + k) / (2 * PATCHES), c = cos(twist * t), s = sin(twist * t);
            for (int corner = 0; corner < 4; corner++) {
                const double x = size[0] * ((corner & 1) - 0.5), y = size[1] * ((corner >> 1) - 0.5);
                add_point(&n, c * x - s * y, s * x + c * y, t * size[2], 1);
            }
        }
        if ((status = add_net(&n, geometry, err)) != ISO_OK) return status;
    }
    return status;
}

iso_status iso_shape_trim_rotated_square(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err)
{
    const double angle = parameters[0].value[0], half = parameters[1].value[0] / 2, *center = parameters[2].value;
    double vertices[4][2];
    for (int k = 0; k < 4; k++) {
        const double x = k == 1 || k == 2 ? half : -half, y = k >= 2 ? half : -half;
        double *vertex = vertices[k];
        vertex[0] = center[0] + cos(angle) * x - sin(angle) * y;
        vertex[1] = center[1] + sin(angle) * x + cos(angle) * y;
        if (fmax(fabs(vertex[0] - 0.5), fabs(vertex[1] - 0.5)) > 0.5 + 1e-12)
            return iso_refuse(err, "/parameters", "the rotated square has a corner at %s, outside the unit square",
                              iso_phrase_point(vertex, 2).text);
    }
    const iso_loop_spec loop = {.kind = ISO_LOOP_POLYGON, .count = 4, .vertices = (const double *)vertices};
    const iso_status status = iso_geometry_trim(geometry, &(iso_trim_spec){.outer = &loop}, err);
    geometry->trim_calls = 0; /* a job's own trims count from 0 */
    return status == ISO_OK ? ISO_OK : iso_fail(err, status, "/parameters", "%s", err->message);
}
