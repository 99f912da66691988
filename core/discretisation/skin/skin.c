#include "core/discretisation/skin/skin.h"

#include "core/discretisation/model/model.h"
#include "core/discretisation/skin/sheet.h"
#include "core/geometry/patches/geometry.h"

#include <stdlib.h>
#include <string.h>

/* A real part is not recognisable with fewer points than the least, whatever the budget. */
enum { USUAL_POINTS = 200000, LEAST_POINTS = 6000 };
/* The planes that slice the surface are from half a cell to this share of the diagonal apart. */
#define WIDEST_PITCH 0.03

typedef struct {
    iso_mesh mesh;
    const iso_model *model; /* NULL for the shape alone */
    iso_skin_basis *basis;
    int *triangle_of; /* for each point */
} skin;

static void probe(const iso_mesh *mesh, size_t point, iso_probe *out)
{
    const skin *s = (const skin *)mesh;
    out->count = 0;
    if (s->model) s->basis(s->model, (size_t)s->triangle_of[point], mesh->points[point], out);
}

static void sample(const iso_mesh *mesh, const double *field, double *values)
{
    const skin *s = (const skin *)mesh;
    iso_probe at;
    for (size_t i = 0; i < mesh->point_count; i++) {
        probe(mesh, i, &at);
        for (int c = 0; c < mesh->components; c++) {
            double sum = 0;
            for (int k = 0; k < at.count; k++)
                sum += at.value[k] * field[c * s->model->functions + at.function[k]];
            values[i * mesh->components + c] = sum;
        }
    }
}

static void release(iso_mesh *mesh)
{
    free(((skin *)mesh)->triangle_of);
}

static const iso_mesh_kind SKIN = {.sample = sample, .probe = probe, .release = release};

static bool allocate_cells(iso_cell_list *list, int corners, size_t count)
{
    *list = (iso_cell_list){corners, 0, calloc(corners * count + 1, sizeof(int)), calloc(count + 1, sizeof(int)),
                            calloc(count + 1, sizeof(int))};
    return list->points && list->patch && list->side;
}

static void add_cell(iso_cell_list *list, const int *points, int face)
{
    memcpy(list->points + list->corners * list->count, points, list->corners * sizeof *points);
    list->patch[list->count] = face;
    list->side[list->count++] = ISO_CUT_SIDE;
}

static int by_face(const void *a, const void *b)
{
    const iso_sheet_triangle *p = a, *q = b;
    return p->face != q->face ? p->face - q->face : memcmp(p->corner, q->corner, sizeof p->corner);
}

/* Each face has points of its own, so that a viewer that averages normals keeps the edges sharp. With `s` NULL this
 * only counts them. `latest` has a place for each point of the sheet. */
static size_t separate_faces(const iso_sheet *sheet, int *latest, skin *s)
{
    int count = 0, first_of_face = 0;
    for (size_t i = 0; i < sheet->point_count; i++)
        latest[i] = -1;
    for (const iso_sheet_triangle *t = sheet->triangles; t < sheet->triangles + sheet->triangle_count; t++) {
        int points[3];
        if (t > sheet->triangles && t[-1].face != t->face) first_of_face = count;
        for (int k = 0; k < 3; k++) {
            if (latest[t->corner[k]] < first_of_face) latest[t->corner[k]] = count++;
            points[k] = latest[t->corner[k]];
            if (!s) continue;
            memcpy(s->mesh.points[points[k]], sheet->points[t->corner[k]].x, sizeof *s->mesh.points);
            s->triangle_of[points[k]] = sheet->points[t->corner[k]].triangle;
        }
        if (s) add_cell(&s->mesh.cells, points, t->face);
    }
    return (size_t)count;
}

static int by_ends(const void *a, const void *b)
{
    const int *p = a, *q = b;
    return p[0] != q[0] ? p[0] - q[0] : p[1] != q[1] ? p[1] - q[1] : p[2] - q[2];
}

/* A border is an edge of the sheet with different faces on its sides. */
static bool find_borders(const iso_sheet *sheet, iso_mesh *mesh)
{
    const size_t count = 3 * sheet->triangle_count;
    int(*sides)[3] = calloc(count + 1, sizeof *sides); /* the lower end, the higher end, and 3 * triangle + corner */
    if (!sides || !allocate_cells(&mesh->borders, 2, count / 2)) {
        free(sides);
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const int *corner = sheet->triangles[i / 3].corner, a = corner[i % 3], b = corner[(i + 1) % 3];
        memcpy(sides[i], (int[3]){iso_min(a, b), iso_max(a, b), (int)i}, sizeof *sides);
    }
    qsort(sides, count, sizeof *sides, by_ends);
    for (size_t i = 1; i < count; i++) {
        const int own = sides[i][2], face = sheet->triangles[own / 3].face, *points = mesh->cells.points + own / 3 * 3;
        if (sides[i - 1][0] != sides[i][0] || sides[i - 1][1] != sides[i][1]) continue;
        if (sheet->triangles[sides[i - 1][2] / 3].face != face)
            add_cell(&mesh->borders, (int[2]){points[own % 3], points[(own + 1) % 3]}, face);
        i++;
    }
    free(sides);
    return true;
}

static bool fill(skin *s, iso_sheet *sheet)
{
    int *latest = calloc(sheet->point_count + 1, sizeof *latest);
    if (!latest) return false;
    if (sheet->triangles) qsort(sheet->triangles, sheet->triangle_count, sizeof *sheet->triangles, by_face);
    s->mesh.point_count = separate_faces(sheet, latest, NULL);
    s->mesh.points = calloc(s->mesh.point_count + 1, sizeof *s->mesh.points);
    s->triangle_of = calloc(s->mesh.point_count + 1, sizeof *s->triangle_of);
    const bool have_memory =
        s->mesh.points && s->triangle_of && allocate_cells(&s->mesh.cells, 3, sheet->triangle_count);
    if (have_memory) separate_faces(sheet, latest, s);
    free(latest);
    return have_memory && find_borders(sheet, &s->mesh);
}

/* The root of vertices + per_length / pitch + per_area / pitch^2 = points. */
static double pitch_for(const iso_solid *solid, double cell_size, double points)
{
    const iso_sheet_growth g = iso_sheet_growth_of(solid);
    const double spare = fmax(points - g.vertices, 1);
    const double pitch = (g.per_length + sqrt(g.per_length * g.per_length + 4 * spare * g.per_area)) / (2 * spare);
    return fmax(fmin(pitch, WIDEST_PITCH * iso_bounds_diagonal(&solid->bounds)), cell_size / 2);
}

iso_status iso_skin_create(const iso_model *model, const iso_solid *solid, double cell_size, iso_skin_basis *basis,
                           const iso_mesh_spec *spec, iso_mesh **out, iso_error *err)
{
    const size_t budget = spec->max_points ? spec->max_points : USUAL_POINTS;
    const size_t most = budget > LEAST_POINTS ? budget : LEAST_POINTS;
    iso_sheet sheet = {0};
    skin *s = calloc(1, sizeof *s);
    *out = NULL;
    if (!s) return iso_no_memory(err, "a drawing");
    *s = (skin){.mesh = {.kind = &SKIN, .components = model ? model->components : 0}, .model = model, .basis = basis};
    const bool made = iso_sheet_slice(solid, pitch_for(solid, cell_size, 0.9 * (double)most), &sheet) &&
                      iso_sheet_thin(&sheet, solid, most) && fill(s, &sheet);
    free(sheet.points);
    free(sheet.triangles);
    if (!made) iso_mesh_free(&s->mesh);
    if (made) *out = &s->mesh;
    return made ? ISO_OK : iso_no_memory(err, "a drawing");
}

iso_status iso_part_draw(const iso_geometry *geometry, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err)
{
    *out = NULL;
    if (!geometry->solid) return iso_refuse(err, "", "only a part can be drawn without a model");
    return iso_skin_create(NULL, geometry->solid, INFINITY, NULL, spec, out, err);
}
