/* Cutting solids into pieces: their moments, which of them join, and the copies of the functions. */
#include "core/base/sets.h"
#include "core/geometry/solid/throat.h"
#include "core/geometry/splines/basis.h"
#include "tests/support/solids.h"

/* A bracket with a slot, a blind hole, a thin wall and a closed cavity. */
static const carving BRACKET = {BLOCK(6, 4, 3), WITHOUT({{2, -1, 1}, {7, 3.95, 4}}, {{3, 1, -1}, {4, 2, 0.5}},
                                                        {{0.5, 1, 1}, {1.5, 3, 2}}, {{5, -1, -1}, {5.01, 2, 2}})};

static iso_grid_basis basis_of(const iso_geometry *part, double size, int degree)
{
    const double *low = part->solid->bounds.low;
    iso_grid_basis basis;
    iso_error err;
    expect_ok(iso_grid_basis_create(part->solid, &(iso_grid){{low[0], low[1], low[2]}, size}, degree, &basis, &err),
              &err);
    return basis;
}

/* Of a monomial in the coordinates that the solid had before it was placed, from the pieces' moments alone. */
static double moment_of(const iso_pieces *pieces, const placement *where, const int power[3])
{
    double at[ISO_MAX_POWERS], unused[ISO_MAX_POWERS], weights[ISO_MAX_MOMENTS], sum = 0;
    const int n = pieces->order;
    iso_gauss(n, at, unused);
    for (int k = 0; k < n; k++)
        at[k] -= 0.5;
    const iso_polynomials lagrange = iso_lagrange_polynomials(n, at);
    for (size_t p = 0; p < pieces->count; p++) {
        iso_integrate_products(n, iso_piece_moments(pieces, p), &lagrange, &lagrange, &lagrange, weights);
        for (int q = 0; q < n * n * n; q++) {
            double x[3], term = weights[q];
            iso_grid_point(&pieces->grid, pieces->items[p].cell, NUMBERS(at[q % n], at[q / n % n], at[q / n / n]), x);
            for (int a = 0; a < 3; a++) {
                double own = 0;
                for (int b = 0; b < 3; b++)
                    own += where->turn[b][a] * (x[b] - where->shift[b]);
                for (int k = 0; k < power[a]; k++)
                    term *= own;
            }
            sum += term;
        }
    }
    return sum * pow(pieces->grid.size, 3);
}

static void expect_moment(const iso_pieces *pieces, const carving *shape, const placement *where, const int power[3])
{
    expect_close(moment_of(pieces, where, power) / carved_moment(shape, power), 1, 1e-10);
}

static size_t count_bodies(const iso_pieces *pieces)
{
    int *parent = malloc((pieces->count + 1) * sizeof *parent);
    size_t bodies = 0;
    for (size_t p = 0; p < pieces->count; p++)
        parent[p] = (int)p;
    for (size_t k = 0; k < pieces->link_count; k++)
        iso_set_join(parent, pieces->links[k].low, pieces->links[k].high);
    for (size_t p = 0; p < pieces->count; p++)
        bodies += parent[p] == (int)p;
    free(parent);
    return bodies;
}

/* Each piece is a true part of its cell, and together they are one body. */
static void expect_sound(const iso_pieces *pieces)
{
    for (size_t p = 0; p < pieces->count; p++) {
        const double *moments = iso_piece_moments(pieces, p);
        assert_true(moments[0] > -1e-13 && moments[0] < 1 + 7 * ISO_SLIVER);
        assert_true(moments[2] > -1e-13 && moments[2] < 0.2502 * moments[0] + 1e-13);
    }
    assert_int_equal(count_bodies(pieces), 1);
}

static void moments_hold_however_the_solid_is_placed(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 24; trial++) {
        const placement where = random_placement(&seed, trial % 2 ? 3000 : 3);
        const int degree = 2 + trial % 3 / 2;
        iso_geometry *part = carved_part(&BRACKET, &where);
        iso_grid_basis basis = basis_of(part, 0.5 + 4 * pow(iso_random(&seed), 3), degree);
        expect_sound(&basis.pieces);
        expect_moment(&basis.pieces, &BRACKET, &where, (int[]){0, 0, 0});
        const int x = random_between(&seed, 0, 2 * degree), y = random_between(&seed, 0, 2 * degree - x);
        expect_moment(&basis.pieces, &BRACKET, &where, (int[]){x, y, 2 * degree - x - y});
        iso_grid_basis_release(&basis);
        iso_geometry_free(part);
    }
}

/* Faces on the planes, edges on the lines and vertices on the nodes; and all of them a hair to either side. */
static void moments_hold_with_faces_on_the_planes(void **state)
{
    (void)state;
    const double sizes[] = {1, 0.5, 0.25, 2, 0.5 + 1e-15, 1 - 1e-12, 1 + 1e-12, 1 - 1e-7, 1 + 1e-7, 1 - 1e-5, 1 + 1e-5};
    iso_geometry *part = carved_part(&BRACKET, &UNMOVED);
    for (size_t k = 0; k < 2 * COUNT(sizes); k++) {
        const int degree = 2 + (int)k % 2;
        iso_grid_basis basis = basis_of(part, sizes[k / 2], degree);
        expect_sound(&basis.pieces);
        expect_moment(&basis.pieces, &BRACKET, &UNMOVED, (int[]){0, 0, 0});
        expect_moment(&basis.pieces, &BRACKET, &UNMOVED, (int[]){2 * degree, 2 * degree, 2 * degree});
        iso_grid_basis_release(&basis);
    }
    iso_geometry_free(part);
}

/* The vertices of an octahedron lie on nodes, and its edges and faces run through many more. */
static void oblique_faces_may_pass_through_nodes(void **state)
{
    (void)state;
    iso_geometry *part = ball_part(4, 2, 1);
    for (int cells = 1; cells <= 4; cells++) {
        iso_grid_basis basis = basis_of(part, 2.0 / cells, 2);
        expect_sound(&basis.pieces);
        expect_close(basis.pieces.volume, 4.0 / 3 * (64 - 8), 1e-10);
        expect_close(moment_of(&basis.pieces, &UNMOVED, (int[]){2, 0, 0}), 2.0 / 15 * (1024 - 32), 1e-9);
        iso_grid_basis_release(&basis);
    }
    iso_geometry_free(part);
}

static void a_block_of_whole_cells_has_no_more_functions_than_a_patch(void **state)
{
    (void)state;
    iso_geometry *part = carved_part(&(carving){BLOCK(0.5, 0.3, 0.2)}, &UNMOVED);
    const double sizes[] = {0.1, 0.1 * (1 - 1e-6)};
    for (size_t k = 0; k < COUNT(sizes); k++) {
        iso_grid_basis basis = basis_of(part, sizes[k], 2);
        assert_int_equal(basis.pieces.cell_count, 5 * 3 * 2);
        assert_int_equal(basis.count, 7 * 5 * 4);
        assert_int_equal(basis.split_count, 0);
        if (k == 0) assert_int_equal(basis.pieces.cut_cell_count, 0);
        iso_grid_basis_release(&basis);
    }
    iso_geometry_free(part);
}

static double volume_at(const iso_pieces *pieces, const double *x)
{
    const int piece = iso_piece_at(pieces, x, -1);
    assert_true(piece >= 0);
    return iso_piece_moments(pieces, (size_t)piece)[0];
}

/* A slit halves the second cell. Its smaller side has a cavity and two thin holes, none of which meets a cell's edge.
 */
static void holes_and_cavities_belong_to_the_material_around_them(void **state)
{
    (void)state;
    const carving shape = {BLOCK(3, 3, 3), WITHOUT({{0.5, 1.3, -1}, {4, 1.4, 4}}, {{1.2, 1.1, 1.2}, {1.3, 1.2, 1.3}},
                                                   {{1.2, 1.1, 1.5}, {1.3, 1.2, 1.6}}, {{1.5, 1.1, -1}, {1.6, 1.2, 4}},
                                                   {{1.7, 1.1, -1}, {1.8, 1.2, 4}})};
    for (int turn = 0; turn < 3; turn++) {
        placement where = {0};
        for (int a = 0; a < 3; a++)
            where.turn[(a + turn) % 3][a] = 1;
        iso_geometry *part = carved_part(&shape, &where);
        iso_grid_basis basis = basis_of(part, 1, 2);
        double x[3];
        expect_sound(&basis.pieces);
        place(&where, NUMBERS(1.9, 1.05, 1.9), x);
        expect_close(volume_at(&basis.pieces, x), 0.3 - 2e-3 - 2e-2, 1e-10);
        place(&where, NUMBERS(1.9, 1.45, 1.9), x);
        expect_close(volume_at(&basis.pieces, x), 0.6, 1e-10);
        iso_grid_basis_release(&basis);
        iso_geometry_free(part);
    }
}

/* A pin stands free in a socket, and both fit within one cell. */
static void a_pin_in_a_socket_is_a_piece_of_its_own(void **state)
{
    (void)state;
    const carving shape = {BLOCK(3, 3, 3), WITHOUT({{1.2, 1.2, 0.5}, {1.8, 1.3, 4}}, {{1.2, 1.7, 0.5}, {1.8, 1.8, 4}},
                                                   {{1.2, 1.2, 0.5}, {1.3, 1.8, 4}}, {{1.7, 1.2, 0.5}, {1.8, 1.8, 4}})};
    iso_geometry *part = carved_part(&shape, &UNMOVED);
    iso_grid_basis basis = basis_of(part, 1, 2);
    expect_sound(&basis.pieces);
    expect_close(volume_at(&basis.pieces, NUMBERS(1.5, 1.5, 1.5)), 0.16, 1e-10);
    expect_close(volume_at(&basis.pieces, NUMBERS(1.1, 1.5, 1.5)), 0.64, 1e-10);
    iso_grid_basis_release(&basis);
    iso_geometry_free(part);
}

static bool share_a_function(const iso_grid_basis *basis, int one, int other)
{
    assert_true(one >= 0 && other >= 0);
    for (int i = 0; i < basis->in_cell; i++)
        for (int j = 0; j < basis->in_cell; j++)
            if (iso_piece_functions(basis, (size_t)one)[i] == iso_piece_functions(basis, (size_t)other)[j]) return true;
    return false;
}

/* Points that face each other across the slit, on its walls and just behind them, farther from its root than a support
 * can reach. */
static void expect_open_slit(const iso_grid_basis *basis, const placement *where, double from, double to,
                             uint64_t *seed)
{
    for (int k = 0; k < 200; k++) {
        const double x = 9 + 5 * iso_random(seed), z = k % 4 ? 2 * iso_random(seed) : 1, depth = k % 2 * 0.01;
        double one[3], other[3];
        place(where, NUMBERS(k % 8 ? x : round(x), from - depth, z), one);
        place(where, NUMBERS(k % 8 ? x : round(x), to + depth, z), other);
        assert_false(
            share_a_function(basis, iso_piece_at(&basis->pieces, one, -1), iso_piece_at(&basis->pieces, other, -1)));
    }
}

static void slits_of_any_width_stay_open(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 60; trial++) {
        const double width = pow(10, -1 - trial % 5);
        /* The unturned ones have a wall on a grid plane, or the plane within the slit. */
        const double from = trial < 15 ? 2 - width * floor(trial / 5.0) / 2 : 1.5 + iso_random(&seed);
        const placement where = trial < 20 ? UNMOVED : random_placement(&seed, 100);
        iso_geometry *part =
            carved_part(&(carving){BLOCK(14, 4, 2), WITHOUT({{2, from, -1}, {15, from + width, 3}})}, &where);
        iso_grid_basis basis = basis_of(part, 1, 2 + trial % 2);
        expect_sound(&basis.pieces);
        assert_true(basis.split_count > 0);
        expect_open_slit(&basis, &where, from, from + width, &seed);
        iso_grid_basis_release(&basis);
        iso_geometry_free(part);
    }
}

/* The pieces on a convex solid are convex, so no cell has two and no function is split. */
static void a_convex_solid_splits_nothing(void **state)
{
    (void)state;
    iso_geometry *part = ball_part(1, 0, 12);
    for (int across = 1; across < 12; across++) {
        iso_grid_basis basis = basis_of(part, 2.0 / across, 2);
        expect_sound(&basis.pieces);
        assert_int_equal(basis.pieces.count, basis.pieces.cell_count);
        assert_int_equal(basis.split_count, 0);
        iso_grid_basis_release(&basis);
    }
    iso_geometry_free(part);
}

static iso_throat throat_at(const iso_solid *solid, const placement *where, const double *own)
{
    double x[3], foot[3];
    place(where, own, x);
    return iso_solid_throat(solid, iso_solid_nearest(solid, x, foot), x, 1, 10);
}

/* A cut leaves a fifth of the bar's section, and a groove farther on leaves a twentieth. */
static void a_throat_compares_the_sections_however_the_solid_is_placed(void **state)
{
    (void)state;
    const carving shape = {BLOCK(9, 2, 5),
                           WITHOUT({{2, -1, 1}, {2.01, 3, 6}}, {{5, -1, 1}, {5.3, 3, 6}}, {{5, 0.5, -1}, {5.3, 3, 6}})};
    uint64_t seed = 3;
    for (int trial = 0; trial < 10; trial++) {
        const placement where = trial ? random_placement(&seed, 100) : UNMOVED;
        iso_geometry *part = carved_part(&shape, &where);
        const iso_throat cut = throat_at(part->solid, &where, NUMBERS(2, 0.7, 3.1));
        const iso_throat groove = throat_at(part->solid, &where, NUMBERS(5.3, 1.3, 2.2));
        expect_close(cut.gap, 0.01, 1e-9);
        expect_close(cut.narrowing, 5, 1e-9);
        expect_close(groove.gap, 0.3, 1e-9);
        expect_close(groove.narrowing, 20, 1e-9);
        assert_true(isinf(throat_at(part->solid, &where, NUMBERS(9, 0.7, 3.1)).gap));
        iso_geometry_free(part);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(moments_hold_however_the_solid_is_placed),
        cmocka_unit_test(moments_hold_with_faces_on_the_planes),
        cmocka_unit_test(oblique_faces_may_pass_through_nodes),
        cmocka_unit_test(a_block_of_whole_cells_has_no_more_functions_than_a_patch),
        cmocka_unit_test(holes_and_cavities_belong_to_the_material_around_them),
        cmocka_unit_test(a_pin_in_a_socket_is_a_piece_of_its_own),
        cmocka_unit_test(slits_of_any_width_stay_open),
        cmocka_unit_test(a_convex_solid_splits_nothing),
        cmocka_unit_test(a_throat_compares_the_sections_however_the_solid_is_placed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
