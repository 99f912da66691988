/* Tells a geometry file's format from its contents. */
#include "core/geometry/formats/readers.h"
#include "core/geometry/formats/stl.h"
#include "isodyn/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define FROM_CAD "export it as STEP"
#define FROM_MESH "export the part as STEP or STL, or give spline patches as G+Smo XML, GeoPDEs text or GoTools g2"

/* Enough of a file to recognise a part by, in any encoding. */
enum { HEAD = 1024 };

typedef struct {
    const char *start, *name, *advice;
} foreign_format;

typedef struct {
    const char *start, *format, *name;
} part_format;

static const part_format iges = {"", "iges", "an IGES file"};
static const part_format part_formats[] = {
    {"solid", "stl", "an STL mesh"},
    {"ISO-10303-21", "step", "a STEP file"},
    {"DBRep_DrawableShape", "brep", "an Open CASCADE BREP file"},
    {"CASCADE Topology", "brep", "an Open CASCADE BREP file"},
    {"Open CASCADE Topology", "brep", "an Open CASCADE BREP file"},
};

static const foreign_format foreign_formats[] = {
    {"3D Geometry File Format", "a Rhino 3dm file", FROM_CAD},
    {"**ABCDEFGHIJKLMNOPQRSTUVWXYZ", "a Parasolid file", FROM_CAD},
    {"MFEM ", "an MFEM mesh", FROM_MESH},
    {"$MeshFormat", "a Gmsh mesh", FROM_MESH},
    {"OFF", "an OFF mesh", FROM_MESH},
    {"ply", "a PLY mesh", FROM_MESH},
    {"# vtk DataFile", "a VTK mesh", FROM_MESH},
    {"MATLAB ", "a MATLAB data file", "write the geometry as text with nrbexport"},
    {"%%MatrixMarket", "a Matrix Market file", "give it in a job's \"matrices\""},
    {"{", "JSON", "give patches in a job's \"geometry\", under \"patches\""},
    {"PK\x03\x04", "a zip archive", "unpack it first"},
    {"BZh", "compressed with bzip2", "unpack it first, or compress it with gzip"},
    {"\xfd"
     "7zXZ",
     "compressed with xz", "unpack it first, or compress it with gzip"},
    {"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it first, or compress it with gzip"},
    {"version https://git-lfs", "a Git LFS pointer", "fetch the real file with git lfs pull"},
};

/* Column 73 of an IGES line names its section, and the line's number follows. */
static bool is_iges(const char *text, size_t size)
{
    return size >= 80 && !memchr(text, '\n', 80) && (text[72] == 'S' || text[72] == 'G') &&
           (text[73] == ' ' || text[73] == '0') && text[74] == text[73] && text[79] == '1' && text[0] != '#';
}

static bool starts_with(const char *text, size_t size, const char *start, bool any_case)
{
    for (; size && (*text == ' ' || *text == '\t' || *text == '\r' || *text == '\n'); size--)
        text++;
    const size_t length = strlen(start);
    return size >= length && (any_case ? strncasecmp(text, start, length) : memcmp(text, start, length)) == 0;
}

static const foreign_format *find_foreign(const char *text, size_t size)
{
    for (size_t i = 0; i < sizeof foreign_formats / sizeof *foreign_formats; i++)
        if (starts_with(text, size, foreign_formats[i].start, false)) return &foreign_formats[i];
    return NULL;
}

static const part_format *part_by_start(const char *text, size_t size)
{
    for (size_t i = 0; i < sizeof part_formats / sizeof *part_formats; i++)
        if (starts_with(text, size, part_formats[i].start, true)) return &part_formats[i];
    return is_iges(text, size) ? &iges : NULL;
}

static const part_format *find_part(const char *bytes, size_t size)
{
    const part_format *found = iso_stl_is_binary(bytes, size) ? &part_formats[0] : part_by_start(bytes, size);
    char *head = NULL;
    iso_error ignored;
    if (!found && iso_text_decode(bytes, size < HEAD ? size : HEAD, &head, NULL, &ignored) == ISO_OK)
        found = part_by_start(head, strlen(head));
    free(head);
    return found;
}

const char *iso_part_format(const char *bytes, size_t size)
{
    const part_format *found = find_part(bytes, size);
    return found ? found->format : NULL;
}

static iso_status refuse_foreign(const char *text, size_t size, iso_error *err)
{
    const part_format *part = find_part(text, size);
    const foreign_format *found = find_foreign(text, size);
    if (part) return iso_refuse(err, "", "this is %s, which is read as a part and not as spline patches", part->name);
    if (!found) return ISO_OK;
    return iso_refuse(err, "", "this is %s, which is not supported as a geometry; %s", found->name, found->advice);
}

/* The version in the opening comment is often missing or stale, so both layouts are tried. If neither fits, the error
 * is that of the one which got further, or else of the one that the comment names. */
static iso_status read_geopdes(const char *text, iso_geometry **out, iso_error *err)
{
    const bool says_old = strstr(text, "v.0.") != NULL;
    iso_error errors[2];
    size_t progress[2] = {0, 0};
    for (int attempt = 0; attempt < 2; attempt++) {
        iso_error *e = &errors[attempt];
        iso_status status = iso_geometry_create("geopdes", out, e);
        if (status == ISO_OK) status = iso_geopdes_read(text, says_old != attempt, *out, &progress[attempt], e);
        status = iso_geometry_finish(out, status, e);
        if (status == ISO_EINPUT) continue;
        if (status != ISO_OK) *err = *e;
        return status;
    }
    *err = errors[progress[1] > progress[0]];
    return ISO_EINPUT;
}

static iso_status read_text(char *text, iso_geometry **out, iso_error *err)
{
    iso_scanner s = {text, 1, "#%"};
    if (!iso_scan_in_text(&s)) return iso_refuse(err, "", "the geometry file is empty, or holds only comments");
    const bool gotools = iso_gotools_starts(s);
    if (!gotools && iso_scan_at_number(&s)) return read_geopdes(text, out, err);
    if (!gotools && *s.at != '<')
        return iso_refuse_line(
            err, s.line,
            "\"%.*s\" starts neither GeoPDEs text, G+Smo XML nor GoTools g2, nor a part in STEP, IGES, "
            "BREP or STL, the geometry formats that are supported",
            iso_quote_length(s.at, "\r\n"), s.at);
    iso_status status = iso_geometry_create(gotools ? "gotools" : "gismo", out, err);
    if (status == ISO_OK) status = gotools ? iso_gotools_read(text, *out, err) : iso_gismo_read(text, *out, err);
    return iso_geometry_finish(out, status, err);
}

iso_status iso_geometry_read(const char *bytes, size_t size, iso_geometry **out, iso_error *err)
{
    char *unpacked = NULL, *text = NULL;
    *out = NULL;
    iso_status status = iso_gzip_unpack(&bytes, &size, ISO_MAX_UNPACKED, &unpacked, err);
    if (status == ISO_OK) status = refuse_foreign(bytes, size, err);
    if (status == ISO_OK) status = iso_text_decode(bytes, size, &text, NULL, err);
    free(unpacked);
    if (status == ISO_OK) status = refuse_foreign(text, strlen(text), err);
    if (status == ISO_OK) status = read_text(text, out, err);
    free(text);
    return status;
}

static const char *kind_of_text(const char *text)
{
    const foreign_format *found = find_foreign(text, strlen(text));
    if (found) return found->name;
    iso_scanner s = {text, 1, "#%"};
    if (!iso_scan_in_text(&s)) return NULL;
    if (*s.at == '<') return strstr(s.at, "<Geometry") ? "a G+Smo geometry file" : NULL;
    return iso_scan_at_number(&s) && strpbrk(s.at, "\r\n") && strchr(s.at, ' ') ? "a geometry file" : NULL;
}

const char *iso_file_kind(const char *bytes, size_t size)
{
    const part_format *part = find_part(bytes, size);
    if (part) return part->name;
    char *text = NULL;
    iso_error ignored;
    const char *kind = iso_text_decode(bytes, size, &text, NULL, &ignored) == ISO_OK ? kind_of_text(text) : NULL;
    free(text);
    return kind;
}
