/* From loose triangles and STL files to a checked solid. */
#include "core/base/random.h"
#include "core/geometry/patches/geometry.h"
#include "tests/support/numerics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 600 };

typedef struct {
    size_t count;
    double corners[MOST][3][3];
} soup;

static const iso_part_spec metres = {.unit = 1};

static void add_quad(soup *s, const double *a, const double *b, const double *c, const double *d)
{
    const double *const corners[6] = {a, b, c, a, c, d};
    for (int k = 0; k < 6; k++)
        memcpy(s->corners[s->count + k / 3][k % 3], corners[k], 3 * sizeof(double));
    s->count += 2;
}

static void add_box(soup *s, iso_bounds box)
{
    static const int sides[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
    double x[8][3];
    for (int i = 0; i < 24; i++)
        x[i / 3][i % 3] = (i / 3 >> i % 3 & 1 ? box.high : box.low)[i % 3];
    for (int k = 0; k < 6; k++)
        add_quad(s, x[sides[k][0]], x[sides[k][1]], x[sides[k][2]], x[sides[k][3]]);
}

/* A bar of square section, bent about z through this many turns. Past one, its ends pass through each other. */
static void add_ring(soup *s, double turns)
{
    enum { STEPS = 40 };
    double x[STEPS + 1][4][3];
    for (int i = 0; i <= STEPS; i++)
        for (int k = 0; k < 4; k++) {
            const double angle = 2 * M_PI * turns * i / STEPS, radius = k == 1 || k == 2 ? 3 : 2;
            memcpy(x[i][k], (double[3]){radius * cos(angle), radius * sin(angle), k >= 2}, sizeof x[i][k]);
        }
    for (int i = 0; i < 4 * STEPS; i++)
        add_quad(s, x[i / 4][i % 4], x[i / 4 + 1][i % 4], x[i / 4 + 1][(i + 1) % 4], x[i / 4][(i + 1) % 4]);
    add_quad(s, x[0][0], x[0][1], x[0][2], x[0][3]);
    add_quad(s, x[STEPS][3], x[STEPS][2], x[STEPS][1], x[STEPS][0]);
}

static void flip(soup *s, size_t t)
{
    double first[3];
    memcpy(first, s->corners[t][0], sizeof first);
    memcpy(s->corners[t][0], s->corners[t][1], sizeof first);
    memcpy(s->corners[t][1], first, sizeof first);
}

static soup *boxes(size_t count, const iso_bounds *list)
{
    static soup s;
    s.count = 0;
    for (size_t k = 0; k < count; k++)
        add_box(&s, list[k]);
    return &s;
}
#define BOXES(...) boxes(COUNT(((const iso_bounds[]){__VA_ARGS__})), (const iso_bounds[]){__VA_ARGS__})

static iso_status create(const soup *s, iso_part_spec spec, iso_geometry **out, iso_error *err)
{
    return iso_part_from_triangles(&(iso_triangles){.count = s->count, .corners = s->corners[0][0]}, &spec, out, err);
}

static iso_geometry *part_of(const soup *s, iso_part_spec spec)
{
    iso_geometry *part;
    iso_error err;
    if (create(s, spec, &part, &err) != ISO_OK) fail_msg("%s", err.message);
    return part;
}

static void assert_part(const soup *s, iso_part_spec spec, double volume, size_t faces, size_t cavities)
{
    iso_geometry *part = part_of(s, spec);
    const iso_part_info info = iso_part_describe(part);
    assert_true(fabs(info.volume / volume - 1) < 1e-6);
    assert_int_equal(info.face_count, faces);
    assert_int_equal(info.cavity_count, cavities);
    iso_geometry_free(part);
}

static void assert_no_part(const soup *s, iso_part_spec spec, const char *pointer, const char *words)
{
    iso_geometry *part;
    iso_error err;
    assert_int_equal(create(s, spec, &part, &err), ISO_EINPUT);
    assert_null(part);
    assert_string_equal(err.pointer, pointer);
    if (!strstr(err.message, words)) fail_msg("\"%s\" lacks \"%s\"", err.message, words);
}

static void any_winding_gives_the_same_solid(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial <= 20; trial++) {
        soup *s = BOXES({{0, 0, 0}, {5, 4, 3}}, {{1, 1, 1}, {2, 2, 2}}, {{3, 1, 1}, {4, 3, 2}});
        for (size_t t = 0; t < s->count; t++)
            if (iso_random(&seed) < trial / 20.0) flip(s, t);
        assert_part(s, metres, 57, 18, 2);
    }
}

static void small_flaws_are_mended(void **state)
{
    (void)state;
    uint64_t seed = 6;
    soup *s = BOXES({{0, 0, 0}, {1, 2, 3}});
    for (size_t i = 0; i < 9 * s->count; i++)
        s->corners[i / 9][i / 3 % 3][i % 3] += 2e-7 * iso_random(&seed);
    assert_part(s, metres, 6, 6, 0);

    s = BOXES({{0, 0, 0}, {1, 2, 3}});
    memcpy(s->corners[s->count++], s->corners[3], sizeof *s->corners);
    memcpy(s->corners[s->count++], s->corners[8], sizeof *s->corners);
    flip(s, s->count - 1);
    memset(s->corners[s->count++], 0, sizeof *s->corners);
    assert_part(s, metres, 6, 6, 0);
}

static void a_corner_on_a_neighbours_edge_is_no_hole(void **state)
{
    (void)state;
    soup *s = BOXES({{0, 0, 0}, {1, 2, 3}});
    for (size_t t = 0; t < 12; t += 5)
        for (int cut = 0; cut < 3; cut++) {
            double(*own)[3] = s->corners[t], (*added)[3] = s->corners[s->count++];
            memcpy(added, own, sizeof *s->corners);
            for (int c = 0; c < 3; c++)
                own[1][c] = added[0][c] = 0.3 * own[0][c] + 0.7 * own[1][c];
        }
    assert_part(s, metres, 6, 6, 0);
}

static void welding_closes_no_slit(void **state)
{
    (void)state;
    soup *s = boxes(0, NULL);
    add_ring(s, 1 - 1e-10);
    iso_geometry *part = part_of(s, metres);
    assert_int_equal(part->solid->vertex_count, 4 * 41);
    assert_int_equal(iso_geometry_describe(part).warning_count, 0);
    iso_geometry_free(part);
}

static void several_bodies_need_a_choice(void **state)
{
    (void)state;
    const iso_bounds first = {{0, 0, 0}, {1, 1, 1}};
    const iso_bounds seconds[] = {{{2, 0, 0}, {4, 1, 1}}, /* apart */
                                  {{1, 1, 1}, {3, 2, 2}}, /* on a corner */
                                  {{1, 1, 0}, {3, 2, 1}}, /* on an edge */
                                  {{1, 0, 0}, {3, 1, 1}}, /* on a face */
                                  {{.5, .5, .5}, {2.5, 1.5, 1.5}}};
    for (size_t k = 0; k < COUNT(seconds); k++) {
        const soup *s = BOXES(first, seconds[k]);
        assert_no_part(s, metres, "/solid", "2 solids");
        assert_no_part(s, metres, "/solid", "1: 2 x 1 x 1");
        assert_no_part(s, (iso_part_spec){1, true, 2}, "/solid", "no solid 2");
        assert_part(s, (iso_part_spec){1, true, 0}, 1, 6, 0);
        assert_part(s, (iso_part_spec){1, true, 1}, 2, 6, 0);
    }
    const soup *rattle = BOXES({{0, 0, 0}, {5, 5, 5}}, {{1, 1, 1}, {4, 4, 4}}, {{2, 2, 2}, {3, 3, 3}});
    assert_no_part(rattle, metres, "/solid", "2 solids");
    assert_part(rattle, (iso_part_spec){1, true, 0}, 98, 12, 1);
    assert_part(rattle, (iso_part_spec){1, true, 1}, 1, 6, 0);
}

static void a_body_inside_another_is_a_cavity_with_a_warning(void **state)
{
    (void)state;
    soup *s = BOXES({{0, 0, 0}, {3, 3, 3}}, {{1, 1, 1}, {2, 2, 2}});
    for (int inwards = 0; inwards < 2; inwards++) {
        iso_geometry *part = part_of(s, metres);
        assert_int_equal(iso_geometry_describe(part).warning_count, !inwards);
        iso_geometry_free(part);
        for (size_t t = 12; t < 24; t++)
            flip(s, t);
    }
}

static void what_bounds_no_solid_is_refused(void **state)
{
    (void)state;
    soup *s = BOXES({{0, 0, 0}, {1, 2, 3}});
    assert_no_part(s, (iso_part_spec){0}, "/unit", "1 x 2 x 3");
    s->count--;
    assert_no_part(s, metres, "", "3 edges border a hole");
    s->corners[0][0][0] = NAN;
    assert_no_part(s, metres, "", "not a finite number");
    s = BOXES({{0, 0, 0}, {1e6, 1e6, 1e6}}, {{1, 1, 1}, {2, 2, 2}});
    s->corners[12][0][0] = 1e9;
    assert_no_part(s, metres, "", "far from all the others");
    assert_no_part(BOXES({{0, 0, 0}, {1, 1, 0}}), metres, "", "no volume");
    assert_no_part(BOXES({{0, 0, 0}, {9, 9, 9}}, {{1, 1, 1}, {5, 5, 5}}, {{4, 4, 4}, {8, 8, 8}}), metres, "",
                   "passes through itself");
    for (int power = -4; power < 0; power++) {
        const double overlap = pow(10, power);
        s = boxes(0, NULL);
        add_ring(s, 1 + overlap);
        assert_no_part(s, metres, "", "passes through itself");
    }
}

/* Returns the faces as bits, or -1 after a refusal. */
static int selected(const iso_geometry *part, iso_selector selector)
{
    bool chosen[6];
    iso_error err;
    int bits = 0;
    if (iso_part_select(part, &(iso_condition){.selector_count = 1, .on = &selector}, chosen, &err) != ISO_OK)
        return -1;
    for (int f = 0; f < 6; f++)
        bits |= chosen[f] << f;
    return bits;
}

static void faces_are_selected(void **state)
{
    (void)state;
    iso_geometry *part = part_of(BOXES({{0, 0, 0}, {30.1F, 20, 10}}), (iso_part_spec){.unit = 1e-3});
    const iso_part_info info = iso_part_describe(part);
    for (int f = 0; f < 6; f++) {
        const double *x = info.faces[f].point;
        assert_string_equal(info.faces[f].kind, "plane");
        assert_int_equal(selected(part, (iso_selector){ISO_ON_FACE, .number = f}), 1 << f);
        assert_int_equal(selected(part, (iso_selector){ISO_ON_NEAR, .point = {x[0], x[1], x[2]}}), 1 << f);
    }
    assert_int_equal(selected(part, (iso_selector){.kind = ISO_ON_ALL}), 63);
    assert_int_equal(selected(part, (iso_selector){ISO_ON_WHERE, .where = "x == 0.0301"}), 2);
    assert_int_equal(selected(part, (iso_selector){ISO_ON_WHERE, .where = "y <= 0 || z > 0.009"}), 4 + 32);
    assert_int_equal(selected(part, (iso_selector){ISO_ON_NEAR, .point = {0.01, 0.0207, 0.005}}), 8);
    assert_int_equal(selected(part, (iso_selector){ISO_ON_NEAR, .point = {0.01, 0.0208, 0.005}}), -1);
    assert_int_equal(selected(part, (iso_selector){ISO_ON_WHERE, .where = "x < 0"}), -1);
    assert_int_equal(selected(part, (iso_selector){ISO_ON_FACE, .number = 6}), -1);
    assert_int_equal(selected(part, (iso_selector){.kind = ISO_ON_NAME}), -1);
    iso_geometry_free(part);

    soup *ring = boxes(0, NULL);
    add_ring(ring, 0.75);
    part = part_of(ring, metres);
    size_t curved = 0;
    for (size_t f = 0; f < part->solid->face_count; f++)
        curved += strcmp(part->solid->faces[f].kind, "curved") == 0;
    assert_true(part->solid->face_count == 6 && curved == 2);
    iso_geometry_free(part);
}

typedef struct {
    size_t size;
    char bytes[8000];
} file;

/* `facet` has the nine coordinates as %g. */
static file text_stl(const soup *s, const char *start, const char *facet, const char *end)
{
    file f = {0};
    f.size = snprintf(f.bytes, sizeof f.bytes, "%s", start);
    for (size_t t = 0; t < s->count; t++) {
        const double(*x)[3] = s->corners[t];
        f.size += snprintf(f.bytes + f.size, sizeof f.bytes - f.size, facet, x[0][0], x[0][1], x[0][2], x[1][0],
                           x[1][1], x[1][2], x[2][0], x[2][1], x[2][2]);
    }
    f.size += snprintf(f.bytes + f.size, sizeof f.bytes - f.size, "%s", end);
    return f;
}

static file usual_stl(const soup *s)
{
    return text_stl(s, "solid a part\n",
                    "facet normal 0 0 0\n outer loop\n  vertex %g %g %g\n  vertex %g %g %g\n  vertex %g %g %g\n"
                    " endloop\nendfacet\n",
                    "endsolid a part\n");
}

static file binary_stl(const soup *s)
{
    file f = {84 + 50 * s->count, "solid, although it is binary"};
    f.bytes[80] = (char)s->count;
    for (size_t i = 0; i < 9 * s->count; i++)
        memcpy(f.bytes + 96 + 50 * (i / 9) + 4 * (i % 9), &(float){s->corners[i / 9][i / 3 % 3][i % 3]}, 4);
    return f;
}

/* The file is copied to a block of its own size, so that the sanitizers see a read past its end. */
static iso_status read_stl(const file *f, double *volume, iso_error *err)
{
    iso_geometry *part = NULL;
    char *bytes = malloc(f->size ? f->size : 1);
    assert_non_null(bytes);
    memcpy(bytes, f->bytes, f->size);
    const char *format = iso_part_format(bytes, f->size);
    const iso_status status = iso_part_read_stl(bytes, f->size, &metres, &part, err);
    if (status == ISO_OK) assert_string_equal(format, "stl");
    *volume = iso_part_describe(part).volume;
    iso_geometry_free(part);
    free(bytes);
    return status;
}

static void stl_files_are_read_as_programs_write_them(void **state)
{
    (void)state;
    const soup *s = BOXES({{-1, 0, 0}, {1, 2.5, 3}});
    file files[] = {
        usual_stl(s),
        text_stl(
            s, "\xef\xbb\xbf  SOLID\r\n",
            "FACET NORMAL -1.#IND nan 0\r\nOUTER LOOP\r\nVERTEX\t%E %E %E\r\nVERTEX %E %E %E\r\nVERTEX %E %E %E\r\n"
            "END LOOP\r\nEND FACET\r\n\r\n",
            "END SOLID\r\n\x1a"),
        text_stl(s, "solid x ",
                 "facet normal 0 0 1 outer loop vertex %g %g %g vertex %g %g %g vertex %g %g %g endloop endfacet ",
                 "endsolid"),
        text_stl(s, "",
                 "solid f\xe4sche\rfacet\router loop\rvertex %+g %g %g\rvertex %g %g %g\rvertex %g %g %g\rendloop\r"
                 "endfacet\rendsolid\r",
                 ""),
        binary_stl(s),
        binary_stl(s),
        binary_stl(s)};
    files[5].bytes[80] = 0;
    files[6].bytes[files[6].size++] = '\n';
    for (size_t k = 0; k < COUNT(files); k++) {
        double volume;
        iso_error err;
        if (read_stl(&files[k], &volume, &err) != ISO_OK) fail_msg("file %zu: %s", k, err.message);
        assert_true(fabs(volume - 15) < 1e-12);
    }
}

/* Cut short after its outer shell, the file would be a whole solid without its cavity. */
static void an_stl_file_that_is_cut_short_is_refused(void **state)
{
    (void)state;
    const soup *s = BOXES({{0, 0, 0}, {3, 3, 3}}, {{1, 1, 1}, {2, 2, 2}});
    double volume;
    iso_error err;
    for (int binary = 0; binary < 2; binary++) {
        file f = binary ? binary_stl(s) : usual_stl(s);
        for (f.size -= binary ? 0 : strlen(" a part\n"); f.size--;)
            assert_int_equal(read_stl(&f, &volume, &err), ISO_EINPUT);
    }
}

static void mutate(file *f, uint64_t *seed)
{
    static const char *const words[] = {"0", "9", "-", "e30", "e-300", "\n", " ", "vertex ", "endsolid\n", "\xff\x7f"};
    const size_t at = (size_t)(iso_random(seed) * (double)f->size), kind = (size_t)(4 * iso_random(seed));
    const size_t length = (size_t)fmin(200 * iso_random(seed), (double)(f->size - at));
    const char *word = words[length % COUNT(words)];
    if (kind == 0) {
        memmove(f->bytes + at, f->bytes + at + length, f->size - at - length);
        f->size -= length;
    } else if (kind == 1) {
        memmove(f->bytes + at + strlen(word), f->bytes + at, f->size - at);
        memcpy(f->bytes + at, word, strlen(word)); /* NOLINT(bugprone-not-null-terminated-result) */
        f->size += strlen(word);
    } else {
        f->bytes[at] = (char)(kind == 2 ? word[0] : 256 * iso_random(seed) - 128);
    }
}

/* A change to one triangle opens the surface, so whatever is still read must be the same solid. */
static void mutated_stl_files_are_the_same_solid_or_refused(void **state)
{
    (void)state;
    const soup *s = BOXES({{0, 0, 0}, {3, 3, 3}}, {{1, 1, 1}, {2, 2, 2}});
    const file originals[] = {usual_stl(s), binary_stl(s)};
    uint64_t seed = 12;
    int read = 0, refused = 0;
    for (int trial = 0; trial < 1500; trial++) {
        file f = originals[trial % 2];
        for (int k = 0; k <= trial % 3; k++)
            mutate(&f, &seed);
        double volume;
        iso_error err = {"", ""};
        const iso_status status = read_stl(&f, &volume, &err);
        assert_true(status == ISO_OK ? fabs(volume / 26 - 1) < 1e-4 : status == ISO_EINPUT && err.message[0]);
        *(status == ISO_OK ? &read : &refused) += 1;
    }
    assert_true(read > 100 && refused > 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_winding_gives_the_same_solid),
        cmocka_unit_test(small_flaws_are_mended),
        cmocka_unit_test(a_corner_on_a_neighbours_edge_is_no_hole),
        cmocka_unit_test(welding_closes_no_slit),
        cmocka_unit_test(several_bodies_need_a_choice),
        cmocka_unit_test(a_body_inside_another_is_a_cavity_with_a_warning),
        cmocka_unit_test(what_bounds_no_solid_is_refused),
        cmocka_unit_test(faces_are_selected),
        cmocka_unit_test(stl_files_are_read_as_programs_write_them),
        cmocka_unit_test(an_stl_file_that_is_cut_short_is_refused),
        cmocka_unit_test(mutated_stl_files_are_the_same_solid_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
