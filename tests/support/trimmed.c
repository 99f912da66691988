#include "tests/support/trimmed.h"

#include <stdlib.h>

enum { MOST_CELLS = 512 };

void check_within(double value, double expected, double tolerance, const char *file, int line)
{
    if (fabs(value - expected) <= tolerance) return;
    print_error("%.17g differs from %.17g by %.3g, more than %.3g\n", value, expected, value - expected, tolerance);
    _fail(file, line);
}

iso_geometry *identity_patch(int dim, double low, double high)
{
    const double knots[] = {low, low, high, high};
    double points[24];
    for (int corner = 0; corner < 1 << dim; corner++)
        for (int a = 0; a < dim; a++)
            points[corner * dim + a] = corner >> a & 1 ? high : low;
    const iso_patch_spec spec = {dim, dim, {1, 1, 1}, {4, 4, 4}, {knots, knots, knots}, 1U << dim, points, NULL};
    iso_geometry *geometry = NULL;
    iso_error err;
    if (iso_geometry_from_patches(&spec, 1, &geometry, &err) != ISO_OK) fail_msg("%s", err.message);
    return geometry;
}

void apply_trim(iso_geometry *geometry, iso_trim_spec trim)
{
    iso_error err;
    if (iso_geometry_trim(geometry, &trim, &err) != ISO_OK) fail_msg("%s: %s", err.pointer, err.message);
}

iso_geometry *trimmed_unit(int dim, iso_trim_spec trim)
{
    iso_geometry *geometry = identity_patch(dim, 0, 1);
    apply_trim(geometry, trim);
    return geometry;
}

iso_loop_spec random_star(uint64_t *seed, size_t count, const double centre[2], double radius, double *vertices)
{
    const double turn = iso_random(seed) < 0.5 ? 2 * M_PI : -2 * M_PI, start = 2 * M_PI * iso_random(seed);
    for (size_t i = 0; i < count; i++) {
        const double angle = start + turn * (i + 0.45 * iso_random(seed)) / count;
        const double distance = radius * (0.2 + 0.8 * iso_random(seed));
        vertices[2 * i] = centre[0] + distance * cos(angle);
        vertices[2 * i + 1] = centre[1] + distance * sin(angle);
    }
    return (iso_loop_spec){.kind = ISO_LOOP_POLYGON, .count = count, .vertices = vertices};
}

double polygon_moment(const iso_loop_spec *polygon, int a, int b)
{
    double t[32], weights[32], moment = 0, area = 0;
    iso_gauss(32, t, weights);
    for (size_t i = 0; i < polygon->count; i++) {
        const double *p = polygon->vertices + 2 * i, *q = polygon->vertices + 2 * ((i + 1) % polygon->count);
        area += (p[0] + q[0]) * (q[1] - p[1]);
        for (int k = 0; k < 32; k++)
            moment += weights[k] * pow(p[0] + t[k] * (q[0] - p[0]), a + 1) / (a + 1) *
                      pow(p[1] + t[k] * (q[1] - p[1]), b) * (q[1] - p[1]);
    }
    return area > 0 ? moment : -moment;
}

typedef struct {
    const iso_geometry *geometry;
    cut_request request;
    int cells[3];
    bool spans[3];
    double breaks[3][MOST_CELLS + 1];
    cut_totals totals;
} even_grid;

static void add_whole(even_grid *grid, const int cell[3])
{
    double measure = 1, moment = 1;
    for (int a = 0; a < 3; a++) {
        if (!grid->spans[a]) continue;
        const double *ends = grid->breaks[a] + cell[a], power = grid->request.power[a] + 1;
        measure *= ends[1] - ends[0];
        moment *= (pow(ends[1], power) - pow(ends[0], power)) / power;
    }
    grid->totals.measure += measure;
    grid->totals.moment += moment;
    grid->totals.inside++;
}

static void add_cut(even_grid *grid, const iso_cut_cell *cell)
{
    const iso_rule *rule = &cell->rule;
    double measure = 0, moment = 0, whole = 1, least_points = 1;
    for (size_t i = 0; i < rule->count; i++) {
        double term = rule->weights[i];
        assert_true(term > 0);
        measure += term;
        for (int a = 0; a < 3; a++) {
            if (!grid->spans[a]) continue;
            const double u = rule->points[i][a], *ends = grid->breaks[a] + cell->cell[a];
            assert_true(ends[0] <= u && u <= ends[1]);
            term *= pow(u, grid->request.power[a]);
        }
        moment += term;
    }
    for (int a = 0; a < 3; a++) {
        if (!grid->spans[a]) continue;
        whole *= grid->breaks[a][cell->cell[a] + 1] - grid->breaks[a][cell->cell[a]];
        least_points *= grid->request.gauss;
    }
    assert_true(rule->count >= least_points);
    for (size_t i = grid->totals.cut % 4; i < rule->count; i += 1 + rule->count / 2) {
        bool kept = false;
        iso_error err;
        assert_int_equal(iso_trim_contains(grid->geometry, 0, rule->points[i], &kept, &err), ISO_OK);
        assert_true(kept);
    }
    grid->totals.measure += measure;
    grid->totals.moment += moment;
    grid->totals.least_share = fmin(grid->totals.least_share, measure / whole);
    grid->totals.points += rule->count;
    grid->totals.cut++;
}

cut_totals integrate_cut(const iso_geometry *geometry, int side, cut_request request)
{
    if (!request.gauss) request.gauss = 3;
    assert_in_range(request.cells, 1, MOST_CELLS);
    even_grid grid = {.geometry = geometry, .request = request, .totals.least_share = 1};
    iso_basis basis[3];
    int gauss[3];
    for (int a = 0; a < 3; a++) {
        const iso_basis *map = &geometry->patches[0].basis[a];
        const int cells = a < geometry->dim ? request.cells : 1;
        const double low = map->knots[0], high = map->knots[map->count], step = (high - low) / cells;
        for (int i = 0; i <= cells; i++)
            grid.breaks[a][i] = i < cells ? low + i * step : high; /* 3 * 0.1 is not 0.3 */
        basis[a] = (iso_basis){0, cells, grid.breaks[a]};
        gauss[a] = a < geometry->dim ? request.gauss : 1;
        grid.spans[a] = a < geometry->dim && (side == WHOLE_PATCH || a != side / 2);
        grid.cells[a] = grid.spans[a] ? cells : 1;
    }
    iso_cut *cut = NULL;
    iso_error err;
    const iso_status status = side == WHOLE_PATCH
                                  ? iso_cut_create(geometry, 0, basis, gauss, &cut, &err)
                                  : iso_cut_create_side(geometry, (iso_side){0, side}, basis, gauss, &cut, &err);
    if (status != ISO_OK) fail_msg("%s: %s", err.pointer, err.message);
    const unsigned char *state = cut->state;
    for (int k = 0; k < grid.cells[2]; k++)
        for (int j = 0; j < grid.cells[1]; j++)
            for (int i = 0; i < grid.cells[0]; i++, state++) {
                const int cell[3] = {i, j, k};
                assert_true(*state <= ISO_CELL_CUT);
                if (*state == ISO_CELL_INSIDE) add_whole(&grid, cell);
                if (*state != ISO_CELL_CUT) continue;
                assert_memory_equal(cut->cells[grid.totals.cut].cell, cell, sizeof cell);
                add_cut(&grid, &cut->cells[grid.totals.cut]);
            }
    assert_int_equal(grid.totals.cut, cut->cut_count);
    iso_cut_free(cut);
    return grid.totals;
}

cut_totals integrate_unit(int dim, iso_trim_spec trim, cut_request request)
{
    iso_geometry *geometry = trimmed_unit(dim, trim);
    const cut_totals totals = integrate_cut(geometry, WHOLE_PATCH, request);
    iso_geometry_free(geometry);
    return totals;
}
