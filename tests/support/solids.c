#include "tests/support/solids.h"

#include "core/base/array.h"
#include "core/base/box.h"

const placement UNMOVED = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0}};

placement random_placement(uint64_t *seed, double distance)
{
    placement out;
    double other[3];
    for (int a = 0; a < 3; a++) {
        out.turn[0][a] = 2 * iso_random(seed) - 1;
        other[a] = 2 * iso_random(seed) - 1;
        out.shift[a] = distance * (2 * iso_random(seed) - 1);
    }
    iso_vec_cross(out.turn[0], other, out.turn[1]);
    iso_vec_cross(out.turn[0], out.turn[1], out.turn[2]);
    for (int a = 0; a < 3; a++)
        iso_scale(3, 1 / iso_vec_norm(out.turn[a]), out.turn[a]);
    return out;
}

void place(const placement *where, const double *x, double *out)
{
    for (int a = 0; a < 3; a++)
        out[a] = iso_vec_dot(where->turn[a], x) + where->shift[a];
}

typedef struct {
    size_t count;
    double (*corners)[3];
} soup;

static void add_corner(soup *s, const placement *where, const double *x)
{
    s->corners = iso_array_grow(s->corners, s->count, sizeof *s->corners);
    assert_non_null(s->corners);
    place(where, x, s->corners[s->count++]);
}

static iso_geometry *part_of(soup s)
{
    iso_geometry *part;
    iso_error err;
    const iso_triangles triangles = {.count = s.count / 3, .corners = (const double *)s.corners};
    expect_ok(iso_part_from_triangles(&triangles, &(iso_part_spec){.unit = 1}, &part, &err), &err);
    free(s.corners);
    return part;
}

/* The planes of all the boxes divide the block into bricks. */
typedef struct {
    const carving *shape;
    int count[3];
    double plane[3][32];
} bricks;

static bricks bricks_of(const carving *shape)
{
    bricks b = {.shape = shape};
    for (int a = 0; a < 3; a++) {
        double *plane = b.plane[a];
        for (size_t k = 0; k <= shape->count; k++) {
            const iso_bounds *box = k ? &shape->removed[k - 1] : &shape->block;
            plane[2 * k] = fmax(box->low[a], shape->block.low[a]);
            plane[2 * k + 1] = fmin(box->high[a], shape->block.high[a]);
        }
        iso_sort(2 * shape->count + 2, plane);
        for (size_t k = 1; k < 2 * shape->count + 2; k++)
            if (plane[k] > plane[b.count[a]]) plane[++b.count[a]] = plane[k];
    }
    return b;
}

static bool is_filled(const bricks *b, const int *brick)
{
    double middle[3];
    for (int a = 0; a < 3; a++) {
        if (brick[a] < 0 || brick[a] >= b->count[a]) return false;
        middle[a] = (b->plane[a][brick[a]] + b->plane[a][brick[a] + 1]) / 2;
    }
    for (size_t k = 0; k < b->shape->count; k++)
        if (iso_bounds_distance(&b->shape->removed[k], middle) == 0) return false;
    return true;
}

static void add_wall(soup *s, const bricks *b, const int *brick, int axis, int high, const placement *where)
{
    static const int FAN[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    for (int k = 0; k < 6; k++) {
        double x[3];
        x[axis] = b->plane[axis][brick[axis] + high];
        x[u] = b->plane[u][brick[u] + FAN[k][!high]];
        x[v] = b->plane[v][brick[v] + FAN[k][high]];
        add_corner(s, where, x);
    }
}

iso_geometry *carved_part(const carving *shape, const placement *where)
{
    const bricks b = bricks_of(shape);
    soup s = {0};
    ISO_FOR_BOX (brick, ((iso_box){{0}, {b.count[0], b.count[1], b.count[2]}}))
        for (int wall = 0; wall < 6 && is_filled(&b, brick); wall++) {
            int beyond[3] = {brick[0], brick[1], brick[2]};
            beyond[wall / 2] += wall % 2 ? 1 : -1;
            if (!is_filled(&b, beyond)) add_wall(&s, &b, brick, wall / 2, wall % 2, where);
        }
    return part_of(s);
}

double carved_moment(const carving *shape, const int power[3])
{
    const bricks b = bricks_of(shape);
    double sum = 0;
    ISO_FOR_BOX (brick, ((iso_box){{0}, {b.count[0], b.count[1], b.count[2]}})) {
        double product = is_filled(&b, brick);
        for (int a = 0; a < 3; a++) {
            const double *ends = &b.plane[a][brick[a]], n = power[a] + 1;
            product *= (pow(ends[1], n) - pow(ends[0], n)) / n;
        }
        sum += product;
    }
    return sum;
}

/* Point (i, j) of one face of an octahedron, moved out to the sphere. A negative radius turns the surface inwards. */
static void add_sphere_corner(soup *s, double radius, int octant, int steps, int i, int j)
{
    const bool mirrored = __builtin_parity((unsigned)octant);
    double x[3] = {mirrored ? j : i, mirrored ? i : j, steps - i - j};
    const double scale = radius / iso_vec_norm(x);
    for (int a = 0; a < 3; a++)
        x[a] *= octant >> a & 1 ? -scale : scale;
    add_corner(s, &UNMOVED, x);
}

static void add_sphere(soup *s, double radius, int steps)
{
    static const int PAIR[6][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 0}, {1, 1}, {0, 1}};
    for (int octant = 0; octant < 8; octant++)
        for (int i = 0; i < steps; i++)
            for (int j = 0; i + j < steps; j++)
                for (int k = 0; k < (i + j + 1 < steps ? 6 : 3); k++)
                    add_sphere_corner(s, radius, octant, steps, i + PAIR[k][0], j + PAIR[k][1]);
}

iso_geometry *ball_part(double outer, double inner, int steps)
{
    soup s = {0};
    add_sphere(&s, outer, steps);
    if (inner > 0) add_sphere(&s, -inner, steps);
    return part_of(s);
}

iso_model_spec grid_spec(double cell_size, int degree, iso_physics physics, const iso_condition *condition)
{
    return (iso_model_spec){.discretization = {.degree = {degree, degree, degree}, .cell_size = cell_size},
                            .physics = physics,
                            .condition_count = condition != NULL,
                            .conditions = condition,
                            .resources = {.threads = 1}};
}

iso_model *part_model(const iso_geometry *part, iso_model_spec spec)
{
    iso_model *model;
    iso_error err;
    expect_ok(iso_model_create(part, &spec, &model, &err), &err);
    return model;
}

/* A linear function's coefficients are its values at the centres of the B-splines. */
double *linear_vector(const iso_model *model, const double *offset, const double gradient[][3])
{
    const iso_grid_basis *basis = &iso_immersed_of(model)->basis;
    double *vector = zeros(model->dofs);
    for (size_t p = 0; p < basis->pieces.count; p++)
        for (int k = 0; k < basis->in_cell; k++) {
            double local[3], x[3];
            for (int a = 0; a < 3; a++)
                local[a] = iso_local_index(basis, k, a) - basis->degree / 2.0;
            iso_grid_point(&basis->pieces.grid, basis->pieces.items[p].cell, local, x);
            for (int c = 0; c < model->components; c++)
                vector[iso_piece_functions(basis, p)[k] * model->components + c] =
                    offset[c] + iso_vec_dot(gradient[c], x);
        }
    return vector;
}
