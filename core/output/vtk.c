/* VTK XML files. The XML names each array and where it starts; the arrays follow it, compressed and raw. */
#include "core/base/error.h"
#include "core/discretisation/model/mesh.h"
#include "core/output/packed.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS, CONNECTIVITY, OFFSETS, TYPES, PATCHES, SHAPE_ARRAYS };

/* A mesh's points and cells. Every snapshot repeats them, so they are packed once and kept with the mesh. */
struct iso_packed_shape {
    size_t start[SHAPE_ARRAYS], size;
    unsigned char bytes[];
};

typedef struct {
    FILE *file;
    const iso_mesh *mesh;
    const struct iso_packed_shape *shape;
    iso_packed fields; /* these follow the shape */
    double *values;    /* room for one field */
} grid_writer;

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

static void declare_array(FILE *file, const char *name, const char *type, int components, size_t start)
{
    fprintf(file, "<DataArray type=\"%s\" Name=\"", type);
    write_escaped(file, name);
    if (components > 1) fprintf(file, "\" NumberOfComponents=\"%d", components);
    fprintf(file, "\" format=\"appended\" offset=\"%zu\"/>\n", start);
}

/* NULL means no memory. */
static struct iso_packed_shape *pack_shape(const iso_mesh *mesh)
{
    static const uint8_t types[] = {0, 1, 3, 5, 10}; /* by corners: vertex, line, triangle, tetrahedron */
    const iso_cell_list *cells = &mesh->cells;
    uint32_t *ends = malloc((cells->count + 1) * sizeof *ends); /* 100 million points have under 2^32 corners */
    if (!ends) return NULL;
    iso_packed packed = {0};
    size_t start[SHAPE_ARRAYS];
    for (size_t i = 0; i < cells->count; i++)
        ends[i] = (uint32_t)((i + 1) * cells->corners);
    start[POINTS] = iso_pack(&packed, mesh->points, mesh->point_count * sizeof *mesh->points, ISO_PACK_REPEATS);
    start[CONNECTIVITY] =
        iso_pack(&packed, cells->points, cells->count * cells->corners * sizeof(int), ISO_PACK_REPEATS);
    start[OFFSETS] = iso_pack(&packed, ends, cells->count * sizeof *ends, ISO_PACK_REPEATS);
    start[TYPES] = iso_pack(&packed, memset(ends, types[cells->corners], cells->count), cells->count, ISO_PACK_REPEATS);
    start[PATCHES] = iso_pack(&packed, cells->patch, cells->count * sizeof(int), ISO_PACK_REPEATS);
    struct iso_packed_shape *shape = packed.failed ? NULL : malloc(sizeof *shape + packed.size);
    if (shape) {
        memcpy(shape->start, start, sizeof start);
        memcpy(shape->bytes, packed.bytes, shape->size = packed.size);
    }
    free(packed.bytes);
    free(ends);
    return shape;
}

/* Two threads may write one mesh at once: the first to finish packing keeps its copy. */
static const struct iso_packed_shape *shape_of(const iso_mesh *mesh)
{
    struct iso_packed_shape *kept = mesh->packed_shape, *made = kept ? NULL : pack_shape(mesh);
    if (made && !atomic_compare_exchange_strong(&((iso_mesh *)mesh)->packed_shape, &kept, made)) free(made);
    return mesh->packed_shape;
}

static void declare_shape(const grid_writer *w)
{
    const size_t *start = w->shape->start;
    fprintf(w->file, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n", w->mesh->point_count,
            w->mesh->cells.count);
    declare_array(w->file, "Points", "Float64", 3, start[POINTS]);
    fputs("</Points>\n<Cells>\n", w->file);
    declare_array(w->file, "connectivity", "Int32", 1, start[CONNECTIVITY]);
    declare_array(w->file, "offsets", "UInt32", 1, start[OFFSETS]);
    declare_array(w->file, "types", "UInt8", 1, start[TYPES]);
    fputs("</Cells>\n<CellData>\n", w->file);
    declare_array(w->file, "patch", "Int32", 1, start[PATCHES]);
    fputs("</CellData>\n", w->file);
}

/* Whether single precision keeps seven digits of the largest value. */
static bool fits_floats(const double *values, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    return largest == 0 || (largest >= FLT_MIN / FLT_EPSILON && largest <= FLT_MAX);
}

/* Writes `given` values for each point, in single precision where that can hold them. A vector in the plane gets a
 * third component, since ParaView warps by no other kind. */
static void write_field(grid_writer *w, const char *name, const double *values, int given)
{
    const size_t points = w->mesh->point_count, width = given == 2 ? 3 : given;
    const bool single = fits_floats(values, points * given);
    const size_t size = single ? sizeof(float) : sizeof(double);
    void *data = calloc(points * width + 1, size);
    w->fields.failed |= !data;
    if (!data) return;
    for (size_t i = 0; i < points; i++)
        for (int c = 0; c < given; c++) {
            if (single)
                ((float *)data)[i * width + c] = (float)values[i * given + c];
            else
                ((double *)data)[i * width + c] = values[i * given + c];
        }
    const size_t start =
        iso_pack(&w->fields, data, points * width * size, given == 2 ? ISO_PACK_REPEATS : ISO_PACK_NOISE);
    declare_array(w->file, name, single ? "Float32" : "Float64", (int)width, w->shape->size + start);
    free(data);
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
                "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\" "
                "compressor=\"vtkZLibDataCompressor\">\n<%s>\n",
                type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian", type);
    return file;
}

static iso_status end_file(FILE *file, const char *path, iso_error *err)
{
    fputs("</VTKFile>\n", file);
    const bool failed = ferror(file);
    return fclose(file) != 0 || failed ? cannot_write(path, err) : ISO_OK;
}

static void write_fields(grid_writer *w, const char *const *names, const double *const *fields, size_t count)
{
    fputs("<PointData", w->file);
    if (count) { /* the field that ParaView shows first */
        fputs(w->mesh->components > 1 ? " Vectors=\"" : " Scalars=\"", w->file);
        write_escaped(w->file, names[0]);
        fputc('"', w->file);
    }
    fputs(">\n", w->file);
    for (size_t i = 0; i < count; i++) {
        iso_mesh_sample(w->mesh, fields[i], w->values);
        write_field(w, names[i], w->values, w->mesh->components);
    }
}

static void append_arrays(const grid_writer *w)
{
    fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", w->file);
    fwrite(w->shape->bytes, 1, w->shape->size, w->file);
    if (w->fields.size) fwrite(w->fields.bytes, 1, w->fields.size, w->file);
    fputs("\n</AppendedData>\n", w->file);
}

iso_status iso_mesh_write_vtk(const iso_mesh *mesh, const char *path, const char *const *names,
                              const double *const *fields, size_t count, iso_error *err)
{
    return iso_mesh_write_vtk_with(mesh, path, names, fields, count, NULL, 0, err);
}

iso_status iso_mesh_write_vtk_with(const iso_mesh *mesh, const char *path, const char *const *names,
                                   const double *const *fields, size_t count, const iso_point_values *more,
                                   size_t more_count, iso_error *err)
{
    grid_writer w = {.mesh = mesh, .shape = shape_of(mesh)};
    w.values = malloc((mesh->point_count + 1) * mesh->components * sizeof *w.values);
    iso_status status = w.shape && w.values ? ISO_OK : iso_no_memory(err, "a sampled field");
    if (status != ISO_OK) goto done;
    w.file = begin_file(path, "UnstructuredGrid");
    if (!w.file) {
        status = cannot_write(path, err);
        goto done;
    }
    declare_shape(&w);
    write_fields(&w, names, fields, count);
    for (size_t i = 0; i < more_count; i++)
        write_field(&w, more[i].name, more[i].values, more[i].width);
    fputs("</PointData>\n", w.file);
    append_arrays(&w);
    status = end_file(w.file, path, err);
    if (w.fields.failed) status = iso_no_memory(err, "a compressed field");
done:
    free(w.fields.bytes);
    free(w.values);
    return status;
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
    fputs("</Collection>\n", file);
    return end_file(file, path, err);
}
