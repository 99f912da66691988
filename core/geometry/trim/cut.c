/* Cheap passes settle most cells and flag the rest. A flagged cell gets a rule, and the rule's measure decides. */
#include "core/geometry/trim/cut.h"

#include "core/base/array.h"
#include "core/geometry/trim/cell.h"

#include <math.h>
#include <string.h>

/* A piece below this share of its cell is round-off. */
static const double least_share = 1e-14;
/* A side is cut this many round-offs inside the patch, so that a trim along it keeps it if it keeps what is beside it.
 * A second, deeper cut tells a piece of the side from a point of contact, whose trace grows with the depth. */
static const double side_depth = 4, deeper_side_depth = 256;

enum { NO_SIDE = -1 };

/* The rules of the cells point into one pool. */
typedef struct {
    iso_cut cut;
    iso_rule pool;
} pooled_cut;

typedef struct {
    iso_region region;
    int side, cells[3], gauss[3];
    double *breaks[3];
    iso_cut *cut;
    iso_rule_builder builder;
} cutter;

static double side_position(const cutter *c, double depth)
{
    const int axis = c->side / 2;
    const double inset = depth * c->region.level.snap[axis];
    return c->side % 2 ? c->region.domain.high[axis] - inset : c->region.domain.low[axis] + inset;
}

static bool lay_grid(cutter *c, const iso_basis *basis, const int *gauss)
{
    for (int a = 0; a < 3; a++) {
        const bool across = c->side != NO_SIDE && a == c->side / 2, present = a < c->region.patch->dim && !across;
        c->cells[a] = present ? iso_basis_breaks(&basis[a], NULL) : 1;
        c->gauss[a] = present ? gauss[a] : 1;
        c->breaks[a] = malloc((c->cells[a] + 1) * sizeof *c->breaks[a]);
        if (!c->breaks[a]) return false;
        if (present)
            iso_basis_breaks(&basis[a], c->breaks[a]);
        else
            c->breaks[a][0] = c->breaks[a][1] = across ? side_position(c, side_depth) : 0.5;
    }
    return true;
}

static iso_bounds box_of(const cutter *c, const int first[3], const int end[3])
{
    iso_bounds box;
    for (int a = 0; a < 3; a++) {
        box.low[a] = c->breaks[a][first[a]];
        box.high[a] = c->breaks[a][end[a]];
    }
    return box;
}

/* Samples the level set about once for each cell of a block. */
static void classify_block(cutter *c, const int first[3], const int size[3])
{
    int end[3];
    for (int a = 0; a < 3; a++)
        end[a] = first[a] + size[a] < c->cells[a] ? first[a] + size[a] : c->cells[a];
    const iso_bounds box = box_of(c, first, end);
    iso_scalar f = c->region.level;
    for (int a = 0; a < 3; a++)
        f.spacing[a] = fmin(f.spacing[a], iso_bounds_width(&box, a) / size[a]);
    const iso_survey survey = iso_scalar_survey(&f, &box);
    if (survey.clear && survey.negative) return;
    for (int k = first[2]; k < end[2]; k++)
        for (int j = first[1]; j < end[1]; j++) {
            unsigned char *row = c->cut->state + c->cells[0] * (j + (size_t)c->cells[1] * k);
            for (int i = first[0]; i < end[0]; i++)
                if (row[i] != ISO_CELL_OUTSIDE) row[i] = survey.clear ? ISO_CELL_OUTSIDE : row[i] | ISO_BY_LEVEL;
        }
}

static void classify(cutter *c, size_t total)
{
    if (c->region.has_loops && c->side == NO_SIDE)
        iso_outline_classify(c->region.pieces.outline, c->breaks, c->cells, c->cut->state);
    else
        memset(c->cut->state, c->region.has_loops ? ISO_BY_LOOPS : ISO_CELL_INSIDE, total);
    if (!c->region.has_level) return;
    int size[3];
    for (int a = 0; a < 3; a++)
        size[a] = c->cells[a] >= 16 ? 4 : 1;
    for (int k = 0; k < c->cells[2]; k += size[2])
        for (int j = 0; j < c->cells[1]; j += size[1])
            for (int i = 0; i < c->cells[0]; i += size[0])
                classify_block(c, (int[]){i, j, k}, size);
}

/* Adds the rule of a box, and returns the share of the box that it measures. */
static double add_rule(cutter *c, const iso_bounds *box, unsigned cut_by)
{
    const size_t first = c->builder.rule.count;
    iso_cell_add(&c->region, box, cut_by, c->gauss, &c->builder);
    return iso_rule_measure(&c->builder.rule, first) / iso_bounds_measure(box);
}

static iso_cell_state state_of(cutter *c, iso_bounds box, unsigned cut_by)
{
    const double share = add_rule(c, &box, cut_by);
    double round_off = least_share;
    for (int a = 0; a < 3; a++)
        if (iso_bounds_width(&box, a) > 0) round_off += c->region.level.snap[a] / iso_bounds_width(&box, a);
    if (share < least_share) return ISO_CELL_OUTSIDE;
    if (fabs(1 - share) <= round_off) return ISO_CELL_INSIDE;
    if (c->side == NO_SIDE) return ISO_CELL_CUT;

    const size_t count = c->builder.rule.count;
    box.low[c->side / 2] = box.high[c->side / 2] = side_position(c, deeper_side_depth);
    const double deeper = add_rule(c, &box, cut_by);
    c->builder.rule.count = count;
    if (share < deeper / 2) return ISO_CELL_OUTSIDE;
    return 1 - share < (1 - deeper) / 2 ? ISO_CELL_INSIDE : ISO_CELL_CUT;
}

static bool settle(cutter *c, size_t index)
{
    iso_cut *cut = c->cut;
    const size_t row = index / c->cells[0], first = c->builder.rule.count;
    const int i = (int)(index % c->cells[0]), j = (int)(row % c->cells[1]), k = (int)(row / c->cells[1]);
    cut->state[index] = state_of(c, box_of(c, (int[]){i, j, k}, (int[]){i + 1, j + 1, k + 1}), cut->state[index]);
    if (cut->state[index] == ISO_CELL_CUT) {
        iso_cut_cell *cells = iso_array_grow(cut->cells, cut->cut_count, sizeof *cells);
        if (!cells) return false;
        cut->cells = cells;
        cells[cut->cut_count++] = (iso_cut_cell){{i, j, k}, {.count = c->builder.rule.count - first}};
    } else {
        c->builder.rule.count = first;
    }
    return !c->builder.failed;
}

/* The pool has stopped moving, so the cells can point into it. */
static void share_pool(const cutter *c)
{
    const iso_rule *pool = &c->builder.rule;
    for (size_t i = 0; c->side != NO_SIDE && i < pool->count; i++)
        pool->points[i][c->side / 2] = side_position(c, 0);
    for (size_t i = 0, first = 0; i < c->cut->cut_count; first += c->cut->cells[i++].rule.count) {
        c->cut->cells[i].rule.points = pool->points + first;
        c->cut->cells[i].rule.weights = pool->weights + first;
    }
}

static iso_status cut_cells(cutter *c, const iso_basis *basis, const int *gauss, iso_error *err)
{
    if (!lay_grid(c, basis, gauss)) return iso_no_memory(err, "the cells of a trimmed patch");
    const size_t total = (size_t)c->cells[0] * c->cells[1] * c->cells[2];
    const unsigned char *state = c->cut->state = calloc(total, 1);
    if (!state) return iso_no_memory(err, "the cells of a trimmed patch");
    classify(c, total);
    for (size_t i = 0; i < total; i++)
        if (state[i] > ISO_CELL_INSIDE && !settle(c, i)) return iso_no_memory(err, "the quadrature of cut cells");
    share_pool(c);
    return iso_region_status(&c->region, err);
}

static iso_status create(const iso_geometry *geometry, size_t patch, int side, const iso_basis *basis, const int *gauss,
                         iso_cut **out, iso_error *err)
{
    *out = NULL;
    cutter *c = calloc(1, sizeof *c);
    pooled_cut *result = calloc(1, sizeof *result);
    iso_status status = c && result ? ISO_OK : iso_no_memory(err, "a trimmed patch");
    if (status != ISO_OK) goto done;
    c->side = side;
    c->cut = &result->cut;
    status = iso_region_init(&c->region, geometry, patch, err);
    if (status == ISO_OK) status = cut_cells(c, basis, gauss, err);
    result->pool = c->builder.rule;
    iso_region_release(&c->region);
    for (int a = 0; a < 3; a++)
        free(c->breaks[a]);
    if (status != ISO_OK) goto done;
    *out = &result->cut;
    result = NULL;
done:
    iso_cut_free((iso_cut *)result);
    free(c);
    return status;
}

iso_status iso_cut_create(const iso_geometry *geometry, size_t patch, const iso_basis *basis, const int *gauss,
                          iso_cut **out, iso_error *err)
{
    return create(geometry, patch, NO_SIDE, basis, gauss, out, err);
}

iso_status iso_cut_create_side(const iso_geometry *geometry, iso_side side, const iso_basis *basis, const int *gauss,
                               iso_cut **out, iso_error *err)
{
    return create(geometry, side.patch, side.side, basis, gauss, out, err);
}

void iso_cut_free(iso_cut *cut)
{
    if (!cut) return;
    pooled_cut *pooled = (pooled_cut *)cut;
    free(pooled->pool.points);
    free(pooled->pool.weights);
    free(cut->state);
    free(cut->cells);
    free(pooled);
}
