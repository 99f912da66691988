/* VTK XML files. An array is inline: the base64 of its size in bytes, followed by its bytes. */
#include "core/base/error.h"
#include "core/discretisation/model/mesh.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    FILE *file;
    size_t count;
    unsigned char bytes[3 * 1024];
} encoder;

static void flush(encoder *e)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char text[sizeof e->bytes / 3 * 4];
    size_t length = 0;
    for (size_t i = 0; i < e->count; i += 3) {
        uint32_t group = 0;
        for (size_t k = 0; k < 3; k++)
            group = group << 8 | (i + k < e->count ? e->bytes[i + k] : 0);
        for (size_t k = 0; k < 4; k++)
            text[length++] = i + k <= e->count ? digits[group >> (18 - 6 * k) & 63] : '=';
    }
    fwrite(text, 1, length, e->file);
    e->count = 0;
}

static void encode(encoder *e, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        const size_t room = sizeof e->bytes - e->count, part = size - done < room ? size - done : room;
        memcpy(e->bytes + e->count, (const char *)data + done, part);
        e->count += part;
        done += part;
        if (part == room) flush(e);
    }
}

/* XML has no way to write most control characters, so they become spaces. */
static void write_escaped(FILE *file, const char *text)
{
    for (; *text; text++) {
        if (strchr("&<>\"'", *text))
            fprintf(file, "&#%d;", *text);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, file);
    }
}

static void begin_array(encoder *e, const char *name, const char *type, int components, uint64_t bytes)
{
    fprintf(e->file, "<DataArray type=\"%s\" Name=\"", type);
    write_escaped(e->file, name);
    if (components > 1) fprintf(e->file, "\" NumberOfComponents=\"%d", components);
    fputs("\" format=\"binary\">", e->file);
    encode(e, &bytes, sizeof bytes);
}

static void end_array(encoder *e)
{
    flush(e);
    fputs("</DataArray>\n", e->file);
}

static void write_array(encoder *e, const char *name, const char *type, int components, const void *data, size_t bytes)
{
    begin_array(e, name, type, components, bytes);
    encode(e, data, bytes);
    end_array(e);
}

static void write_cells(encoder *e, const iso_cell_list *cells)
{
    static const uint8_t types[] = {0, 1, 3, 5, 10}; /* by corners: vertex, line, triangle, tetrahedron */
    fputs("<Cells>\n", e->file);
    write_array(e, "connectivity", "Int32", 1, cells->points, cells->count * cells->corners * sizeof(int));
    begin_array(e, "offsets", "Int64", 1, cells->count * sizeof(int64_t));
    for (size_t i = 1; i <= cells->count; i++)
        encode(e, &(int64_t){(int64_t)i * cells->corners}, sizeof(int64_t));
    end_array(e);
    begin_array(e, "types", "UInt8", 1, cells->count);
    for (size_t i = 0; i < cells->count; i++)
        encode(e, &types[cells->corners], 1);
    end_array(e);
    fputs("</Cells>\n<CellData>\n", e->file);
    write_array(e, "patch", "Int32", 1, cells->patch, cells->count * sizeof(int));
    fputs("</CellData>\n", e->file);
}

/* A vector gets three components, since ParaView warps by no other kind. */
static void write_field(encoder *e, const iso_mesh *mesh, const char *name, const double *values)
{
    const int width = mesh->components > 1 ? 3 : 1;
    begin_array(e, name, "Float64", width, mesh->point_count * width * sizeof *values);
    for (size_t i = 0; i < mesh->point_count; i++) {
        double padded[3] = {0};
        memcpy(padded, values + i * mesh->components, mesh->components * sizeof *values);
        encode(e, padded, width * sizeof *values);
    }
    end_array(e);
}

static iso_status cannot_write(const char *path, iso_error *err)
{
    return iso_fail(err, ISO_EIO, "", "cannot write %s: %s", path, strerror(errno));
}

static FILE *begin_file(const char *path, const char *type)
{
    FILE *file = fopen(path, "wbe");
    if (file)
        fprintf(file,
                "<?xml version=\"1.0\"?>\n"
                "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n<%s>\n",
                type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian", type);
    return file;
}

static iso_status end_file(FILE *file, const char *path, const char *type, iso_error *err)
{
    fprintf(file, "</%s>\n</VTKFile>\n", type);
    const bool failed = ferror(file);
    return fclose(file) != 0 || failed ? cannot_write(path, err) : ISO_OK;
}

iso_status iso_mesh_write_vtk(const iso_mesh *mesh, const char *path, const char *const *names,
                              const double *const *fields, size_t count, iso_error *err)
{
    double *values = malloc((mesh->point_count + 1) * mesh->components * sizeof *values);
    if (!values) return iso_no_memory(err, "a sampled field");
    encoder e = {.file = begin_file(path, "UnstructuredGrid")};
    if (!e.file) {
        free(values);
        return cannot_write(path, err);
    }
    fprintf(e.file, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n", mesh->point_count,
            mesh->cells.count);
    write_array(&e, "Points", "Float64", 3, mesh->points, mesh->point_count * sizeof *mesh->points);
    fputs("</Points>\n", e.file);
    write_cells(&e, &mesh->cells);
    fputs("<PointData", e.file);
    if (count) { /* the field that ParaView shows first */
        fputs(mesh->components > 1 ? " Vectors=\"" : " Scalars=\"", e.file);
        write_escaped(e.file, names[0]);
        fputc('"', e.file);
    }
    fputs(">\n", e.file);
    for (size_t i = 0; i < count; i++) {
        iso_mesh_sample(mesh, fields[i], values);
        write_field(&e, mesh, names[i], values);
    }
    fputs("</PointData>\n</Piece>\n", e.file);
    free(values);
    return end_file(e.file, path, "UnstructuredGrid", err);
}

iso_status iso_write_vtk_series(const char *path, const char *const *files, const double *times, size_t count,
                                iso_error *err)
{
    FILE *file = begin_file(path, "Collection");
    if (!file) return cannot_write(path, err);
    for (size_t i = 0; i < count; i++) {
        fprintf(file, "<DataSet timestep=\"%.17g\" part=\"0\" file=\"", times[i]);
        write_escaped(file, files[i]);
        fputs("\"/>\n", file);
    }
    return end_file(file, path, "Collection", err);
}
