/* The geometry readers, on files in every layout and as people save them. */
#include "isodyn/text.h"
#include "tests/support/gluing.h"

#include <iconv.h>
#include <stdio.h>
#include <zlib.h>

/* Both files hold a quarter ring of radii 1 and 3, and below it a 2 by 1 block that meets it backwards. */
#define AREA (2 * M_PI + 2)

static const char geopdes[] = "# nurbs mesh v.2.1\n"
                              "# pi\u00e8ce d'essai\n"
                              "2 2 2 1 1\n"
                              "PATCH 1\n"
                              "1 2\n"
                              "2 3\n"
                              "0 0 1 1\n"
                              "0 0 0 1 1 1\n"
                              "1 3 1 3 0 0\n"
                              "0 0 1 3 2 6\n"
                              "1 1 1 1 2 2\n"
                              "PATCH 2\n"
                              "1 1\n"
                              "2 2\n"
                              "0 0 0.5 0.5\n"
                              "-1 -1 4 4\n"
                              "3 1 3 1\n"
                              "-1 -1 0 0\n"
                              "1 1 1 1\n"
                              "INTERFACE 1\n1 3\n2 4\n-1\n"
                              "SUBDOMAIN 1\n1 2\n"
                              "BOUNDARY 1 (entr\u00e9e)\n2\n1 1\n2 2\n"
                              "BOUNDARY 2\n1\n2 3\n";

static const char gismo[] =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
    "<xml><!-- pi\u00e8ce d'essai -->\n"
    "<Geometry type=\"TensorNurbs2\" id=\"7\"><Basis type=\"TensorNurbsBasis2\">\n"
    "<weights>1 1 1 1 2 2</weights><Basis type=\"TensorBSplineBasis2\">\n"
    "<Basis type=\"BSplineBasis\" index=\"0\"><KnotVector degree=\"1\">0 0 1 1</KnotVector></Basis>\n"
    "<Basis type=\"BSplineBasis\" index=\"1\"><KnotVector degree=\"2\">0 0 0 1 1 1</KnotVector></Basis>\n"
    "</Basis></Basis><coefs geoDim=\"3\">1 0 0 3 0 0\n"
    "1 1 0 3 3 0\n"
    "0 1 0 0 3 0</coefs></Geometry>\n"
    "<Geometry type=\"TensorBSpline2\" id=\"8\"><Basis type=\"TensorBSplineBasis2\">\n"
    "<Basis type=\"BSplineBasis\"><KnotVector degree=\"1\">0 0 0.5 0.5</KnotVector></Basis>\n"
    "<Basis type=\"BSplineBasis\"><KnotVector degree=\"1\">-1 -1 4 4</KnotVector></Basis>\n"
    "</Basis><coefs geoDim=\"2\">3 -1 1 -1 3 0 1 0</coefs></Geometry>\n"
    "<MultiPatch parDim=\"2\" id=\"0\"><patches type=\"id_range\">7 8</patches>\n"
    "<interfaces>7 3 8 4 0 1 0 1</interfaces>\n"
    "<boundary name=\"entr\u00e9e\">7 1 8 2</boundary><boundary>8 3</boundary></MultiPatch>\n"
    "</xml>\n";

/* The same, after a curve that is no part of the model, and with a colour in one header. */
static const char gotools[] = "100 1 0 0\n2 0\n2 2\n0 0 1 1\n0 0\n1 0\n"
                              "200 1 0 4 255 0 0 255\n"
                              "3 1\n"
                              "2 2\n0 0 1 1\n"
                              "3 3\n0 0 0 1 1 1\n"
                              "1 0 0 1\n3 0 0 1\n1 1 0 1\n3 3 0 1\n0 2 0 2\n0 6 0 2\n\n"
                              "200 1 0 0\n"
                              "2 0\n"
                              "2 2\n0 0 0.5 0.5\n"
                              "2 2\n-1 -1 4 4\n"
                              "3 -1 1 -1 3 0 1 0\n";

typedef struct {
    char bytes[8192];
    size_t size;
} file;

/* Replaces every `old`, which must occur. */
static file edited(const char *text, const char *old, const char *replacement)
{
    file f = {"", 0};
    if (!strstr(text, old)) fail_msg("\"%s\" is not in the file", old);
    for (const char *next; (next = strstr(text, old)); text = next + strlen(old))
        f.size += snprintf(f.bytes + f.size, sizeof f.bytes - f.size, "%.*s%s", (int)(next - text), text, replacement);
    f.size += snprintf(f.bytes + f.size, sizeof f.bytes - f.size, "%s", text);
    return f;
}

static file encoded(const char *text, const char *encoding, bool mark)
{
    file source, f;
    source.size = snprintf(source.bytes, sizeof source.bytes, "%s%s", mark ? "\ufeff" : "", text);
    char *in = source.bytes, *out = f.bytes;
    size_t room = sizeof f.bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &in, &source.size, &out, &room), 0);
    iconv_close(converter);
    f.size = sizeof f.bytes - room;
    return f;
}

/* The G+Smo file with doubles, floats and signed integers in base64. */
static file with_base64(void)
{
    const file doubles =
        edited(gismo, ">0 0 0.5 0.5<", " format=\"B64Float64\">AAAAAAAAAAAAAAAAAAAAAAAAAAAAAOA/\n AAAAAAAA4D8=<");
    const file floats =
        edited(doubles.bytes, ">1 1 1 1 2 2<", " format=\"b64float32\">AACAPwAAgD8AAIA/AACAPwAAAEAAAABA<");
    return edited(floats.bytes, ">3 -1 1 -1 3 0 1 0<", " format=\"B64Int16\">AwD//wEA//8DAAAAAQAAAA==<");
}

static file compressed(file plain)
{
    file f;
    z_stream z = {.next_in = (Bytef *)plain.bytes,
                  .avail_in = plain.size,
                  .next_out = (Bytef *)f.bytes,
                  .avail_out = sizeof f.bytes};
    assert_int_equal(deflateInit2(&z, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + 16, 1, Z_DEFAULT_STRATEGY), Z_OK);
    assert_int_equal(deflate(&z, Z_FINISH), Z_STREAM_END);
    f.size = z.total_out;
    deflateEnd(&z);
    return f;
}

static iso_geometry *read_file(file f)
{
    iso_geometry *geometry;
    iso_error err;
    expect_ok(iso_geometry_read(f.bytes, f.size, &geometry, &err), &err);
    return geometry;
}

/* `warning` is the code of the one that is expected, or NULL. */
static void expect_model(file f, const char *warning)
{
    iso_space *space = space_of(read_file(f), uniform_spec(2, 2));
    const iso_geometry *geometry = space->geometry;
    expect_close(geometry_measure(geometry), AREA, 1e-12);
    assert_int_equal(geometry->space_dim, 2);
    assert_int_equal(space->function_count, 28);
    expect_close(largest_jump(space), 0, 1e-12);
    assert_int_equal(geometry->warnings.count + space->warnings.count, warning != NULL);
    if (warning)
        assert_true(has_warning(&geometry->warnings, warning, "") || has_warning(&space->warnings, warning, ""));
    assert_non_null(strstr(geometry->boundaries[0].name, "entr\u00e9e"));

    iso_side *sides;
    size_t count;
    iso_error err;
    const iso_condition first = {.selector_count = 1, .on = &(iso_selector){ISO_ON_NUMBER, .number = 1}};
    expect_ok(iso_space_select(space, &first, &sides, &count, &err), &err);
    assert_int_equal(count, 2);
    assert_memory_equal(sides, ((iso_side[]){{0, 0}, {1, 1}}), 2 * sizeof *sides);
    free(sides);
    free_space(space);
}

static void files_are_read_however_they_are_saved(void **state)
{
    (void)state;
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    static const char *const edits[][2] = {
        {"\n", "\r\n"},     {"\n", "\r"},   {" ", "\t"},       {"\n", " \n\n  "},   {"0.5", "5.0D-1"},
        {"0.5", "+.05e+1"}, {"0.5", "1/2"}, {"-1", "\u22121"}, {"0 0", "0\u00a00"}, {"0 0 0 ", "0, 0,\n0, "}};
    for (int format = 0; format < 2; format++) {
        const char *text = format ? gismo : geopdes;
        for (size_t k = 0; k < 2 * COUNT(encodings); k++)
            expect_model(encoded(text, encodings[k / 2], k % 2), NULL);
        expect_model(encoded(text, "ISO-8859-1", false), NULL);
        expect_model(compressed(encoded(text, "UTF-16LE", true)), NULL);
        for (size_t k = 0; k < COUNT(edits); k++)
            expect_model(edited(text, edits[k][0], edits[k][1]), NULL);
    }
}

static void text_is_decoded(void **state)
{
    (void)state;
    static const char sample[] = "\u20ac \u201cq\u201d \u00fc";
    char *text;
    bool legacy;
    iso_error err;
    file f = encoded(sample, "CP1252", false);
    expect_ok(iso_text_decode(f.bytes, f.size, &text, &legacy, &err), &err);
    assert_true(legacy && strcmp(text, sample) == 0);
    free(text);
    f = encoded("\u4e2d\U0001d70b", "UTF-16BE", true);
    expect_ok(iso_text_decode(f.bytes, f.size, &text, &legacy, &err), &err);
    assert_true(!legacy && strcmp(text, "\u4e2d\U0001d70b") == 0);
    free(text);
    expect_refusal(iso_text_decode(f.bytes, f.size - 2, &text, NULL, &err), &err, "", "cut short");
    expect_refusal(iso_text_decode("text\nand\0more", 13, &text, NULL, &err), &err, "", "line 2: this is binary");
}

static void layouts_of_the_formats_are_read(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        /* file, old text, new text, warning */
        {geopdes, "2 2 2 1 1\nPATCH 1", "2 2 1 1"},
        {geopdes, "2 2 2 1 1\nPATCH 1", "2 2 1"},
        {geopdes, "2 2 2 1 1", "2 2 2 1"},
        {geopdes, "2 2 2 1 1", "2 202 1 1"},
        {geopdes, "2 4\n-1", "2 1\n-1", "stale-interface"},
        {geopdes, "SUBDOMAIN 1\n1 2", "steel\n1\nSUBDOMAIN 2\n2", "ignored-content"},
        {geopdes, "BOUNDARY 2", "BOUNDARY 9", "boundary-numbers"},
        {geopdes, "2 4\n-1", "2 4\n1", "interface-orientation"},
        {gismo, "<?xml", "<!-- first -- and odd -->\n <?xml"},
        {gismo, "id_range", "id_index"},
        {gismo, "7 3 8 4 0 1 0 1", "7 3 8 4 0"},
        {gismo, "7 3 8 4 0 1 0 1", "7 3 8 4 0 1 0 1 8 4 7 3 0 1 0 1"},
        {gismo, ">0 0 0 1 1 1<", " mode=\"uniform\" csize=\"3\"><"},
        {gismo, ">3 -1 1 -1 3 0 1 0", " order=\"coordinates\">3 1 3 1 -1 -1 0 0"},
        {gismo, "</xml>", "<Function dim=\"2\">x < 1 && y > 0</Function></xml>", "ignored-content"},
        {gismo, "</xml>", "<Geometry type=\"THBSpline2\" id=\"9\"/></xml>", "ignored-content"},
        {gismo, "<interfaces>7 3 8 4 0 1 0 1</interfaces>", ""},
        {gismo, "7 3 8 4 0 1 0 1</interfaces>\n<boundary name=\"entr\u00e9e\">7 1 8 2</boundary><boundary>8",
         "0 3 1 4 0 1 0 1</interfaces>\n<boundary name=\"entr\u00e9e\">0 1 1 2</boundary><boundary>1", "file-contents"},
    };
    for (size_t k = 0; k < COUNT(cases); k++)
        expect_model(edited(cases[k][0], cases[k][1], cases[k][2]), cases[k][3]);
    expect_model(with_base64(), NULL);
}

static void gotools_files_are_read(void **state)
{
    (void)state;
    static const char *const edits[][2] = {
        {"\n", "\n"}, {"\n", " "}, {" ", "\r\n"}, {"0\n200", "0\n400 1 0 0\n1\n7 7 7\n200"}};
    for (size_t k = 0; k < COUNT(edits); k++) {
        iso_space *space = space_of(read_file(edited(gotools, edits[k][0], edits[k][1])), uniform_spec(2, 2));
        expect_close(geometry_measure(space->geometry), AREA, 1e-12);
        assert_int_equal(space->function_count, 28);
        assert_true(has_warning(&space->geometry->warnings, "ignored-content", "2 directions"));
        free_space(space);
    }
    static const char block[] = "700 1 0 0\n3 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n"
                                "0 0 0 2 0 0 0 3 0 2 3 0 0 0 4 2 0 4 0 3 4 2 3 4\n";
    iso_geometry *geometry = read_file(encoded(block, "UTF-8", false));
    expect_close(geometry_measure(geometry), 24, 1e-12);
    assert_int_equal(geometry->boundary_count, 6);
    iso_geometry_free(geometry);
}

static void single_patches_number_their_sides(void **state)
{
    (void)state;
    static const char *const segments[] = {
        "1 1\n1\n2\n0 0 1 1\n0 5\n1 1\n",
        "1 2 1\n1\n2\n0 0 1 1\n0 6\n0 8\n1 2\n",
        ("<Geometry type='BSpline'><Basis><KnotVector degree='1'>0 0 1 1</KnotVector></Basis>"
         "<coefs geoDim='3'>0 0 0 0 3 4</coefs></Geometry>"),
    };
    for (size_t k = 0; k < COUNT(segments); k++) {
        iso_geometry *geometry = read_file(encoded(segments[k], "UTF-8", false));
        expect_close(geometry_measure(geometry), 5, 1e-12);
        assert_int_equal(geometry->space_dim, k + 1);
        assert_true(geometry->boundary_count == 2 && geometry->boundaries[1].number == 2);
        assert_int_equal(geometry->boundaries[1].sides[0].side, 1);
        iso_geometry_free(geometry);
    }
}

static void broken_files_get_the_line_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        {geopdes, "0 0 1 3 2 6", "0 0 1 3 2",
         "line 10: expected 6 numbers for the weighted y coordinates, but found 5"},
        {geopdes, "0.5 0.5", "0,5 0,5", "line 15: expected a finite number, but found \"0,5\"; write decimals"},
        {geopdes, "-1 -1 4 4", "-1 5 4 4", "line 16: knots must not decrease"},
        {geopdes, "1 1 1 1 2 2", "1 1 1 0 2 2", "line 11: weight 3 is 0"},
        {geopdes, "2 3\n0", "2 2000000000\n0", "line 8: expected 2000000003 numbers"},
        {geopdes, "2 4\n", "3 4\n", "line 22: there is no side 4 of patch 3"},
        {geopdes, "2 2 2 1 1", "2 2 3 1 1", "line 20: the file announces 3 patches"},
        {geopdes, "2 2 2 1 1", "2 2 1 0 1", "line 12: expected a boundary's name"},
        {geopdes, "1\n2 3\n", "2\n2 3\n", "the file ends before a patch and its side"},
        {gismo, "1 1 0 3 3 0", "1 nan 0 3 3 0", "line 8: expected a finite number"},
        {gismo, "1 1 1 1 2 2", "1 1 1 2 2", "line 4: there are 5 weights"},
        {gismo, "degree=\"2\"", "", "line 6: <KnotVector> needs a whole number"},
        {gismo, "</xml>", "", "ends before it is closed"},
        {gismo, "7 8<", "7 2000000000<", "line 14: <patches> lists the id 9"},
        {gismo, "7 3 8 4", "7 3 8 5", "line 15: <interfaces> names the side 5"},
        {gismo, "TensorBSpline2", "THBSpline2", "line 10: THBSpline2 is a hierarchical spline"},
        {gismo, "<xml>", "<!DOCTYPE xml [<!ENTITY a \"b\">]><xml>", "line 2: a DOCTYPE"},
        {gismo, "Geometry", "TrimSurface", "<TrimSurface> is not supported"},
        {gismo, ">0 0 1 1<", " format=\"B64Float64\">AAAA<", "line 5: in <KnotVector>, 3 bytes"},
        {gismo, ">0 0 1 1<", " format=\"hex\">0<", "the format \"hex\""},
        {geopdes, "0 0 0 1 1 1", "0 0 1 1", "line 8: expected 6 numbers for the knots, but found 4; Rhino"},
        {gotools, "0 0 0 1 1 1", "0 0 1 1", "line 12: there are two knots too few; Rhino"},
        {gotools, "3 3\n", "2000000000 3\n", "the file ends after"},
        {gotools, "0 6 0 2", "0 6 0 2 1", "line 18: expected the header of an object"},
        {gotools, "0 6 0 2", "0 6 0 0", "line 13: weight 5 is 0"},
        {gotools, "200 1 0 4", "210 1 0 4", "line 7: a trimmed surface"},
        {gotools, "200 1 0 4", "260 1 0 4", "class 260"},
        {"x", "x", "ISO-10303-21;\nHEADER;", "STEP"},
        {"x", "x", "A bracket                                                               S      1\n", "IGES"},
        {"x", "x", " \n", "empty"},
        {"x", "x", "v 0 0 0", "line 1: \"v 0 0 0\" starts neither"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        const file f = edited(cases[k][0], cases[k][1], cases[k][2]);
        iso_geometry *geometry;
        iso_error err;
        expect_refusal(iso_geometry_read(f.bytes, f.size, &geometry, &err), &err, "", cases[k][3]);
        assert_null(geometry);
    }
}

static void declared_interfaces_are_verified(void **state)
{
    (void)state;
    const iso_model_spec spec = uniform_spec(2, 2);
    const file lowered = edited(geopdes, "-1 -1 0 0", "-2 -2 -1 -1");
    iso_space *distant = space_of(read_file(edited(lowered.bytes, "2 4\n", "2 3\n")), spec);
    assert_true(distant->interfaces[0].declared && distant->interfaces[0].second.side == 2);
    assert_true(has_warning(&distant->warnings, "interface-gap", "up to 2 apart"));
    assert_true(has_warning(&distant->warnings, "glued-boundary", "side v0 of patch 1"));
    free_space(distant);
    iso_space *unequal = space_of(read_file(edited(geopdes, "3 1 3 1\n-1", "2.9 1 2.9 1\n-1")), spec);
    assert_true(unequal->function_count == 28 && has_warning(&unequal->warnings, "interface-gap", "0.1 apart, 5%"));
    free_space(unequal);
    expect_no_space(read_file(edited(geopdes, "3 1 3 1\n-1", "2.5 1 2.5 1\n-1")), spec, "/geometry", "T-junction");
    expect_no_space(read_file(edited(geopdes, "3 1 3 1\n-1 -1 0 0\n1 1 1 1", "3 2 3 2\n-1 -2 0 0\n1 2 1 2")), spec,
                    "/geometry", "different parametrisations");
    iso_space *space = space_of(read_file(edited(geopdes, "-1 -1 0 0", "-1 -1 0 -1e-4")), spec);
    assert_true(space->interfaces[0].declared && has_warning(&space->warnings, "interface-gap", "0.0001"));
    free_space(space);
}

#define ROD(from, to) "1\n2\n0 0 1 1\n" #from " " #to "\n1 1\n"

static void undeclared_contacts_are_reported(void **state)
{
    (void)state;
    static const char rods[] = "1 1 3 1 0\n" ROD(0, 1) ROD(1, 2) ROD(2, 3) "INTERFACE 1\n1 2\n2 1\n#";
    for (int slit = 0; slit < 2; slit++) {
        iso_space *space = space_of(read_file(edited(rods, "#", slit ? "crack\n2\n2 2\n3 1" : "")), uniform_spec(1, 1));
        assert_int_equal(space->function_count, 4 + slit);
        assert_true(has_warning(&space->warnings, slit ? "unglued-contact" : "undeclared-interface", "u0 of patch 2"));
        free_space(space);
    }
}

static void mutate(file *f, uint64_t *seed)
{
    static const char *const words[] = {"0",    "1",     "2",          "3",  "-1", " ",   "\n",
                                        "1e30", "1e-30", "2147483647", ".5", "<",  "\xff"};
    const size_t at = (size_t)(iso_random(seed) * (double)f->size), kind = (size_t)(10 * iso_random(seed));
    const size_t from = (size_t)(iso_random(seed) * (double)f->size), length = (size_t)(60 * iso_random(seed));
    const file old = *f;
    const char *insert = kind == 0 ? old.bytes + from : words[length % COUNT(words)];
    const size_t added = kind == 0 ? strnlen(insert, length) : kind == 1 ? 0 : strlen(insert);
    size_t start = at;
    while (kind > 3 && start < old.size && (old.bytes[start] < '0' || old.bytes[start] > '9'))
        start++; /* most changes fall on a digit, and leave the file readable */
    const size_t removed = strnlen(old.bytes + start, kind == 1 ? length : kind > 2);
    f->size = snprintf(f->bytes, sizeof f->bytes, "%.*s%.*s%s", (int)start, old.bytes, (int)added, insert,
                       old.bytes + start + removed);
}

static void mutated_files_are_read_or_refused(void **state)
{
    (void)state;
    const iso_model_spec spec = uniform_spec(2, 2);
    uint64_t seed = 11;
    int spaces = 0, refusals = 0;
    const file binary = with_base64();
    const char *const samples[] = {geopdes, gismo, gotools, binary.bytes};
    for (int trial = 0; trial < 10000; trial++) {
        file f = edited(samples[trial % COUNT(samples)], "\n", "\n");
        for (int k = 0; k <= trial % 3; k++)
            mutate(&f, &seed);
        if (trial % 7 == 0) f = compressed(f);
        if (trial % 21 == 0) f.bytes[(size_t)(iso_random(&seed) * (double)f.size)] ^= (char)(1 << trial % 5);
        iso_geometry *geometry;
        iso_space *space = NULL;
        iso_error err = {"", ""};
        iso_status status =
            iso_geometry_read(f.bytes, trial % 50 < 4 ? (size_t)trial % f.size : f.size, &geometry, &err);
        if (status == ISO_OK) status = iso_space_create(geometry, &spec, 1e5, &space, &err);
        if (status == ISO_OK) status = iso_space_number(space, &err);
        assert_true(status == ISO_OK || (status == ISO_EINPUT && err.message[0]));
        *(status == ISO_OK ? &spaces : &refusals) += 1;
        iso_space_free(space);
        iso_geometry_free(geometry);
    }
    assert_true(spaces > 500 && refusals > 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_are_read_however_they_are_saved),
        cmocka_unit_test(text_is_decoded),
        cmocka_unit_test(gotools_files_are_read),
        cmocka_unit_test(layouts_of_the_formats_are_read),
        cmocka_unit_test(single_patches_number_their_sides),
        cmocka_unit_test(broken_files_get_the_line_and_the_cause),
        cmocka_unit_test(declared_interfaces_are_verified),
        cmocka_unit_test(undeclared_contacts_are_reported),
        cmocka_unit_test(mutated_files_are_read_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
