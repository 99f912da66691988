/* Fewer points for a browser. Points merge if edges join them within one box of a grid, so the two walls of a slit
 * stay apart. A cluster is drawn at its point where the most faces meet, which keeps corners and edges in place. */
#include "core/base/sets.h"
#include "core/discretisation/skin/sheet.h"

#include <stdlib.h>

/* The boxes start at this share of the mean spacing that the budget allows, and grow by this factor. */
#define FIRST_BOX 0.15
#define GROWTH 1.25
/* Where the boxes are as large as this share of the part, no shape would be left. */
#define LARGEST_BOX 0.05

typedef struct {
    int faces[2]; /* the first two that meet at a point, plus one */
    int rank;     /* how many faces meet there, up to three */
} meeting;

static void rank_points(const iso_sheet *sheet, meeting *at)
{
    for (size_t i = 0; i < 3 * sheet->triangle_count; i++) {
        meeting *m = &at[sheet->triangles[i / 3].corner[i % 3]];
        const int face = sheet->triangles[i / 3].face + 1;
        if (m->rank == 3 || m->faces[0] == face || m->faces[1] == face) continue;
        if (m->rank < 2) m->faces[m->rank] = face;
        m->rank++;
    }
}

static bool in_one_box(const double *a, const double *b, const double *origin, double box)
{
    for (int c = 0; c < 3; c++)
        if (floor((a[c] - origin[c]) / box + 0.5) != floor((b[c] - origin[c]) / box + 0.5)) return false;
    return true;
}

/* Returns the number of clusters. */
static size_t cluster(const iso_sheet *sheet, const double *origin, double box, int *sets)
{
    size_t count = 0;
    for (size_t i = 0; i < sheet->point_count; i++)
        sets[i] = (int)i;
    for (size_t i = 0; i < 3 * sheet->triangle_count; i++) {
        const int *corner = sheet->triangles[i / 3].corner, a = corner[i % 3], b = corner[(i + 1) % 3];
        if (a < b && in_one_box(sheet->points[a].x, sheet->points[b].x, origin, box)) iso_set_join(sets, a, b);
    }
    for (size_t i = 0; i < sheet->point_count; i++)
        count += sets[i] == (int)i;
    return count;
}

static void merge(iso_sheet *sheet, int *sets, meeting *at)
{
    for (int i = 0; i < (int)sheet->point_count; i++) {
        const int root = iso_set_root(sets, i);
        if (at[i].rank <= at[root].rank) continue;
        at[root].rank = at[i].rank;
        sheet->points[root] = sheet->points[i];
    }
    size_t kept = 0;
    for (size_t t = 0; t < sheet->triangle_count; t++) {
        iso_sheet_triangle own = sheet->triangles[t];
        for (int k = 0; k < 3; k++)
            own.corner[k] = iso_set_root(sets, own.corner[k]);
        if (own.corner[0] != own.corner[1] && own.corner[1] != own.corner[2] && own.corner[2] != own.corner[0])
            sheet->triangles[kept++] = own;
    }
    sheet->triangle_count = kept;
}

bool iso_sheet_thin(iso_sheet *sheet, const iso_solid *solid, size_t most)
{
    if (sheet->point_count <= most) return true;
    int *sets = calloc(sheet->point_count, sizeof *sets);
    meeting *at = calloc(sheet->point_count, sizeof *at);
    const bool have_memory = sets && at;
    if (have_memory) {
        const double largest = LARGEST_BOX * iso_bounds_diagonal(&solid->bounds);
        double box = FIRST_BOX * sqrt(solid->area / (double)most);
        while (cluster(sheet, solid->bounds.low, box, sets) > most && box < largest)
            box *= GROWTH;
        rank_points(sheet, at);
        merge(sheet, sets, at);
    }
    free(sets);
    free(at);
    return have_memory;
}
