#include "tests/support/gluing.h"

#include "core/discretisation/glued/space/face.h"

void expect_close(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance)) fail_msg("%.17g is not within %g of %.17g", value, tolerance, expected);
}

void expect_ok(iso_status status, const iso_error *err)
{
    if (status == ISO_OK) return;
    fail_msg("%s: %s", err->pointer, err->message);
    abort(); /* not reached; tells static analysis so */
}

void expect_refusal(iso_status status, const iso_error *err, const char *pointer, const char *words)
{
    if (status != ISO_EINPUT) fail_msg("status %d instead of a refusal with \"%s\"", status, words);
    assert_string_equal(err->pointer, pointer);
    if (!strstr(err->message, words)) fail_msg("\"%s\" is not in \"%s\"", words, err->message);
}

bool has_warning(const iso_warnings *warnings, const char *code, const char *words)
{
    for (size_t k = 0; k < warnings->count; k++)
        if (strcmp(warnings->items[k].code, code) == 0 && strstr(warnings->items[k].message, words)) return true;
    return false;
}

test_patch parallelepiped(int dim, const double *origin, const double edges[][3])
{
    test_patch patch = {dim, {1, 1, 1}, {4, 4, 4}, .knots = {{0, 0, 1, 1}, {0, 0, 1, 1}, {0, 0, 1, 1}}};
    for (int corner = 0; corner < 1 << dim; corner++) {
        for (int c = 0; c < 3; c++) {
            patch.points[corner][c] = origin[c];
            for (int a = 0; a < dim; a++)
                patch.points[corner][c] += (corner >> a & 1) * edges[a][c];
        }
    }
    return patch;
}

test_patch rectangle(double x0, double y0, double x1, double y1)
{
    return parallelepiped(2, NUMBERS(x0, y0, 0), (const double[][3]){{x1 - x0}, {0, y1 - y0}});
}

static size_t points_before(const test_patch *patch, int direction)
{
    size_t count = 1;
    for (int a = 0; a < direction; a++)
        count *= patch->knot_count[a] - patch->degree[a] - 1;
    return count;
}

void add_linear_knots(test_patch *patch, int direction, size_t count, const double *knots)
{
    const test_patch old = *patch;
    double *t = patch->knots[direction];
    memcpy(t + 2, knots, count * sizeof *t);
    t[count + 2] = t[count + 3] = 1;
    patch->knot_count[direction] = count + 4;
    const size_t inner = points_before(patch, direction);
    for (size_t i = 0; i < points_before(patch, patch->dim); i++) {
        const size_t first = i % inner + i / inner / (count + 2) * 2 * inner;
        const double s = t[1 + i / inner % (count + 2)];
        for (int c = 0; c < 3; c++)
            patch->points[i][c] = (1 - s) * old.points[first][c] + s * old.points[first + inner][c];
    }
}

iso_status try_geometry(const test_patch *patches, size_t count, iso_geometry **out, iso_error *err)
{
    iso_patch_spec specs[8];
    double weights[COUNT(specs)][COUNT(patches->weights)];
    assert_in_range(count, 0, COUNT(specs));
    for (size_t p = 0; p < count; p++) {
        const test_patch *patch = &patches[p];
        specs[p] = (iso_patch_spec){patch->dim, 3, .point_count = points_before(patch, patch->dim),
                                    .points = (const double *)patch->points, .weights = weights[p]};
        for (int a = 0; a < patch->dim; a++) {
            specs[p].degree[a] = patch->degree[a];
            specs[p].knot_count[a] = patch->knot_count[a];
            specs[p].knots[a] = patch->knots[a];
        }
        for (size_t i = 0; i < COUNT(patch->weights); i++)
            weights[p][i] = patch->weights[i] == 0 ? 1 : patch->weights[i];
    }
    return iso_geometry_from_patches(specs, count, out, err);
}

iso_geometry *geometry_of(const test_patch *patches, size_t count)
{
    iso_geometry *geometry;
    iso_error err;
    expect_ok(try_geometry(patches, count, &geometry, &err), &err);
    return geometry;
}

iso_geometry *shape_named(const char *name)
{
    iso_geometry *geometry;
    iso_error err;
    expect_ok(iso_geometry_builtin(name, NULL, 0, &geometry, &err), &err);
    return geometry;
}

iso_model_spec uniform_spec(int degree, int subdivisions)
{
    return (iso_model_spec){.discretization = {.degree = {degree, degree, degree},
                                               .subdivisions = {subdivisions, subdivisions, subdivisions},
                                               .regularity = {ISO_SMOOTHEST, ISO_SMOOTHEST, ISO_SMOOTHEST}}};
}

iso_space *space_of(iso_geometry *geometry, iso_model_spec spec)
{
    iso_space *space;
    iso_error err;
    expect_ok(iso_space_create(geometry, &spec, 1e7, &space, &err), &err);
    expect_ok(iso_space_number(space, &err), &err);
    return space;
}

void free_space(iso_space *space)
{
    iso_geometry *geometry = (iso_geometry *)space->geometry;
    iso_space_free(space);
    iso_geometry_free(geometry);
}

void expect_no_space(iso_geometry *geometry, iso_model_spec spec, const char *pointer, const char *words)
{
    iso_space *space;
    iso_error err;
    expect_refusal(iso_space_create(geometry, &spec, 1e7, &space, &err), &err, pointer, words);
    assert_null(space);
    iso_geometry_free(geometry);
}

/* The field whose coefficients are random if `random`, and otherwise 1. */
static double field_at(const iso_space *space, size_t p, const double *u, bool random)
{
    const iso_patch_space *patch = &space->patches[p];
    const iso_basis *basis = patch->basis;
    double values[3][ISO_MAX_ORDER], sum = 0;
    int first[3];
    for (int a = 0; a < 3; a++) {
        const double at = a < space->geometry->dim ? u[a] : 0;
        const int span = iso_basis_span(&basis[a], at);
        iso_basis_evaluate(&basis[a], span, at, values[a], NULL);
        first[a] = span - basis[a].degree;
    }
    iso_patch_point point;
    iso_patch_evaluate(&space->geometry->patches[p], u, &point);
    for (int k = 0; k <= basis[2].degree; k++) {
        for (int j = 0; j <= basis[1].degree; j++) {
            for (int i = 0; i <= basis[0].degree; i++) {
                const int local = ((first[2] + k) * basis[1].count + first[1] + j) * basis[0].count + first[0] + i;
                uint64_t seed = (uint64_t)patch->function[local];
                sum += (random ? iso_random(&seed) : 1) * values[0][i] * values[1][j] * values[2][k] *
                       (patch->weights ? patch->weights[local] / point.w : 1);
            }
        }
    }
    return sum;
}

double basis_sum(const iso_space *space, size_t patch, const double *u)
{
    return field_at(space, patch, u, false);
}

double largest_jump(const iso_space *space)
{
    uint64_t seed = 5;
    double jump = 0;
    for (size_t k = 0; k < 12 * space->interface_count; k++) {
        const iso_side a = space->interfaces[k / 12].first, b = space->interfaces[k / 12].second;
        const iso_patch *first = &space->geometry->patches[a.patch], *second = &space->geometry->patches[b.patch];
        double u[3], v[3] = {0};
        for (int d = 0; d < 3; d++)
            u[d] = iso_patch_parameter(first, d, d == a.side / 2 ? a.side % 2 : iso_random(&seed));
        iso_patch_point point, partner;
        iso_patch_evaluate(first, u, &point);
        iso_face face;
        iso_error err;
        double t[2];
        expect_ok(iso_face_init(&face, space->geometry, b, &err), &err);
        iso_face_locate(&face, point.x, INFINITY, t);
        iso_face_release(&face);
        for (int d = 0; d < 2; d++)
            v[iso_side_direction(b.side, d)] = iso_patch_parameter(second, iso_side_direction(b.side, d), t[d]);
        v[b.side / 2] = iso_patch_parameter(second, b.side / 2, b.side % 2);
        iso_patch_evaluate(second, v, &partner);
        expect_close(iso_vec_distance(point.x, partner.x), 0, 1e-9 + 2 * space->interfaces[k / 12].gap);
        jump = fmax(jump, fabs(field_at(space, a.patch, u, true) - field_at(space, b.patch, v, true)));
    }
    return jump;
}

static double jacobian_size(const iso_patch *patch, const double *u)
{
    iso_patch_point point;
    double normal[3];
    iso_patch_evaluate(patch, u, &point);
    iso_vec_cross(point.tangent[0], point.tangent[1], normal);
    if (patch->dim == 3) return fabs(iso_vec_dot(normal, point.tangent[2]));
    return iso_vec_norm(patch->dim == 2 ? normal : point.tangent[0]);
}

double geometry_measure(const iso_geometry *geometry)
{
    enum { N = 20 };
    double points[N], weights[N], sum = 0;
    iso_gauss(N, points, weights);
    for (size_t p = 0; p < geometry->patch_count; p++) {
        for (iso_patch_element e = {0}; iso_patch_next_element(&geometry->patches[p], &e);) {
            for (int i = 0; i < pow(N, geometry->dim); i++) {
                double u[3] = {0}, weight = 1;
                for (int a = 0, rest = i; a < geometry->dim && a < 3; a++, rest /= N) {
                    u[a] = e.range.low[a] + points[rest % N] * (e.range.high[a] - e.range.low[a]);
                    weight *= weights[rest % N] * (e.range.high[a] - e.range.low[a]);
                }
                sum += weight * jacobian_size(&geometry->patches[p], u);
            }
        }
    }
    return sum;
}
