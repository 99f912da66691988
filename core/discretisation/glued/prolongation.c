/* Knot insertion, direction by direction, written as one sparse matrix on the unknowns. */
#include "core/discretisation/glued/multigrid.h"
#include "core/geometry/splines/refine.h"

#include <math.h>
#include <stdlib.h>

/* The first local function that each global one has. */
typedef struct {
    int patch, index[ISO_MAX_DIM];
} origin;

/* A fine function's weights of `count` successive coarse ones, in one direction. */
typedef struct {
    int first, count;
    double weights[ISO_MAX_DEGREE + 1];
} insertion;

typedef struct {
    const iso_glued *coarse, *fine;
    int patch; /* whose tables are in hand */
    insertion *tables[ISO_MAX_DIM];
} prolonger;

static insertion insert(const iso_basis *from, const iso_basis *to, int j)
{
    static const double ROUND_OFF = 1e-12;
    double row[ISO_MAX_ORDER];
    int low = 0, high = from->degree;
    const int first = iso_refinement_row(from, to, j, row);
    while (low < high && fabs(row[low]) < ROUND_OFF)
        low++;
    while (low < high && fabs(row[high]) < ROUND_OFF)
        high--;
    insertion made = {first + low, high - low + 1, {0}};
    for (int k = low; k <= high; k++)
        made.weights[k - low] = row[k];
    return made;
}

static bool take_patch(prolonger *p, int patch)
{
    for (int a = 0; patch != p->patch && a < ISO_MAX_DIM; a++) {
        const iso_basis *to = &p->fine->space->patches[patch].basis[a];
        free(p->tables[a]);
        if (!(p->tables[a] = calloc(to->count, sizeof(insertion)))) return false;
        for (int j = 0; j < to->count; j++)
            p->tables[a][j] = insert(&p->coarse->space->patches[patch].basis[a], to, j);
    }
    p->patch = patch;
    return true;
}

/* Counts the entries of a row, and writes them unless `out` has no room yet. A rational function is w_i B_i / w, so
 * that its row is that of B_i, times the coarse weights over its own. */
static size_t write_row(const prolonger *p, const origin *o, int component, iso_csr *out, size_t next)
{
    const iso_domain *from = &p->coarse->domains[o->patch], *to = &p->fine->domains[o->patch];
    const insertion *t[] = {p->tables[0] + o->index[0], p->tables[1] + o->index[1], p->tables[2] + o->index[2]};
    const iso_box box = {{t[0]->first, t[1]->first, t[2]->first}, {t[0]->count, t[1]->count, t[2]->count}};
    if (!out->start) return next + iso_volume(box.size);
    const double *weights = to->space->weights;
    const double own = weights ? weights[iso_flat(to->functions, o->index[0], o->index[1], o->index[2])] : 1;
    const int *unknown = p->coarse->base.unknown + component * p->coarse->base.functions;
    ISO_FOR_BOX (i, box) {
        const ptrdiff_t local = iso_flat(from->functions, i[0], i[1], i[2]);
        if (!iso_operator_owns(p->coarse->base.stiffness, unknown[from->space->function[local]])) continue;
        out->column[next] = unknown[from->space->function[local]];
        out->value[next] = weights ? from->space->weights[local] / own : 1;
        for (int a = 0; a < ISO_MAX_DIM; a++)
            out->value[next] *= t[a]->weights[i[a] - t[a]->first];
        next++;
    }
    return next;
}

/* The unknowns are numbered component by component, in the order of the functions. */
static iso_status write_rows(prolonger *p, const origin *origins, iso_csr *out, size_t *entries, iso_error *err)
{
    const iso_model *fine = &p->fine->base;
    *entries = 0;
    for (size_t i = 0; i < iso_model_field_size(fine); i++) {
        if (!iso_operator_owns(fine->stiffness, fine->unknown[i])) continue;
        const origin *o = &origins[i % fine->functions];
        if (!take_patch(p, o->patch)) return iso_no_memory(err, "a multigrid cycle");
        *entries = write_row(p, o, (int)(i / fine->functions), out, *entries);
        if (out->start) out->start[fine->unknown[i] + 1] = *entries;
    }
    return ISO_OK;
}

static void find_origins(const iso_glued *m, origin *origins)
{
    for (int patch = 0, next = 0; patch < (int)m->space->geometry->patch_count; patch++) {
        const iso_box box = iso_box_of(m->domains[patch].functions);
        const int *function = m->space->patches[patch].function;
        ISO_FOR_BOX (i, box)
            if (*function++ == next) origins[next++] = (origin){patch, {i[0], i[1], i[2]}};
    }
}

iso_status iso_glued_prolongation(const iso_glued *coarse, const iso_glued *fine, iso_csr *out, iso_error *err)
{
    prolonger p = {coarse, fine, .patch = -1};
    origin *origins = calloc(fine->base.functions, sizeof *origins);
    size_t entries;
    *out = (iso_csr){0};
    if (!origins) return iso_no_memory(err, "a multigrid cycle");
    find_origins(fine, origins);
    iso_status status = write_rows(&p, origins, out, &entries, err);
    if (status == ISO_OK) status = iso_csr_init(out, fine->base.dofs, coarse->base.dofs, entries, err);
    if (status == ISO_OK) status = write_rows(&p, origins, out, &entries, err);
    for (int a = 0; a < ISO_MAX_DIM; a++)
        free(p.tables[a]);
    free(origins);
    return status;
}
