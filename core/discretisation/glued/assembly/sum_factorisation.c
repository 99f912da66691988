/* The entry for the pairs (i_a, j_a) is a sum over the points of C times a product of univariate factors, so it can be
 * summed one direction at a time. Direction 0 goes first, while the data is smallest, and leaves rows that run along
 * the stencil's diagonals. Terms that differentiate alike in direction 2 share the last and dearest stage. */
#include "core/base/numbers.h"
#include "core/discretisation/glued/assembly/contraction.h"

#include <stdlib.h>

enum { KINDS = 4 }; /* of product: each of the two functions is differentiated or not */

static int kind_in(int direction, int a, int b)
{
    return 2 * (a == direction) + (b == direction);
}

iso_status iso_contraction_init(iso_contraction *c, const iso_batch *batch, iso_error *err)
{
    *c = (iso_contraction){0};
    size_t pairs[ISO_MAX_DIM], points[ISO_MAX_DIM], local = 1;
    bool allocated = true;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_axis *axis = &batch->domain->axis[a];
        const size_t order = axis->solution.order;
        int widest = 0; /* the most functions on a tile */
        for (int e = 0; e + batch->tile[a] <= axis->elements; e++)
            widest = iso_max(widest, iso_first_function(axis, e + batch->tile[a] - 1) - iso_first_function(axis, e));
        pairs[a] = (widest + order) * (2 * order - 1) - order * (order - 1);
        points[a] = (size_t)batch->tile[a] * axis->gauss;
        local *= order;
        c->axis[a].pairs = calloc(pairs[a], sizeof(iso_pair));
        c->axis[a].products = iso_doubles(KINDS * points[a] * order * order);
        allocated = allocated && c->axis[a].pairs && c->axis[a].products;
    }
    const size_t row = iso_round_up(pairs[0], ISO_LANES), section = points[1] * points[2];
    c->along = iso_doubles(pairs[0] * section);
    c->turned = iso_doubles(row * section);
    c->across = iso_doubles((batch->domain->dim == 3 ? KINDS : 1) * points[2] * pairs[1] * row);
    c->result = iso_doubles(row);
    if (batch->domain->cut) {
        c->weighted = iso_doubles(ISO_CUT_POINTS * local);
        c->local = iso_doubles(local * local);
        allocated = allocated && c->weighted && c->local;
    }
    return allocated && c->along && c->turned && c->across && c->result ? ISO_OK : iso_no_memory(err, "assembly");
}

void iso_contraction_release(iso_contraction *c)
{
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        free(c->axis[a].pairs);
        free(c->axis[a].products);
    }
    double *arrays[] = {c->along, c->turned, c->across, c->result, c->weighted, c->local};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free(arrays[k]);
}

static void list_pairs(iso_pairs_of_axis *list, const iso_batch *batch, int a)
{
    const int start = batch->points.first[a], points = batch->points.size[a];
    if (list->first_point == start && list->point_count == points) return;
    *list = (iso_pairs_of_axis){start, points, 0, list->pairs, list->products};
    const iso_table *t = &batch->domain->axis[a].solution;
    const int *first = t->first + start, low = batch->functions.first[a], end = low + batch->functions.size[a];
    double *next = list->products;
    for (int shift = 1 - t->order; shift < t->order; shift++) {
        for (int i = iso_max(low, low - shift), q = 0; i < iso_min(end, end - shift); i++) {
            while (first[q] + t->order <= iso_max(i, i + shift))
                q++;
            int count = 0;
            while (q + count < points && first[q + count] <= iso_min(i, i + shift))
                count++;
            list->pairs[list->count++] = (iso_pair){i, shift, q, count, next};
            for (int kind = 0; kind < KINDS; kind++) {
                for (int k = q; k < q + count; k++) {
                    const size_t at = (size_t)(start + k) * t->order + i - first[k];
                    *next++ = t->shape[kind / 2][at] * t->shape[kind % 2][at + shift];
                }
            }
        }
    }
}

static void contract_pair(const iso_kernels *kernels, const iso_pair *pair, int kind, const double *rows,
                          ptrdiff_t length, double *out, bool add)
{
    kernels->combine((iso_rows){rows + pair->first * length, length, pair->count},
                     pair->products + (ptrdiff_t)kind * pair->count, length, out, add);
}

/* Directions 0 and 1 of one term, from the coefficient to across[kind in direction 2][point in 2][pair in 1][row]. */
static void contract_term(iso_contraction *c, const iso_batch *batch, const double *coefficient, iso_coefficient which,
                          int first_pair, bool add)
{
    const int *q = batch->points.size;
    const ptrdiff_t section = (ptrdiff_t)q[1] * q[2], row = (ptrdiff_t)iso_round_up(c->axis[0].count, ISO_LANES);
    for (int p = 0; p < c->axis[0].count; p++)
        contract_pair(batch->kernels, &c->axis[0].pairs[p], kind_in(0, which.a, which.b), coefficient, section,
                      c->along + p * section, false);
    batch->kernels->transpose((iso_rows){c->along, section, c->axis[0].count}, section, c->turned, row);
    for (ptrdiff_t k = 0; k < q[2]; k++) {
        double *plane = c->across + (kind_in(2, which.a, which.b) * q[2] + k) * c->axis[1].count * row;
        for (int p = first_pair; p < c->axis[1].count; p++)
            contract_pair(batch->kernels, &c->axis[1].pairs[p], kind_in(1, which.a, which.b),
                          c->turned + k * q[1] * row, row, plane + p * row, add);
    }
}

static bool is_stored(const iso_target_rows *target, int a, const iso_pair *pair)
{
    const int row = pair->function - target->rows.first[a],
              column = pair->function + pair->shift - target->box.first[a];
    return row >= 0 && row < target->rows.size[a] && column >= 0 && column < target->box.size[a];
}

/* Adds a row of results, which holds a piece of one diagonal for each shift in direction 0. */
static void store_row(const iso_contraction *c, const iso_batch *batch, const iso_pair *second, const iso_pair *third,
                      const double *values, iso_coefficient which, const iso_target_rows *target)
{
    iso_stencil *s = target->stencil;
    const iso_box *box = &target->box, *rows = &target->rows;
    const ptrdiff_t line = iso_box_index(box, (int[]){0, second->function, third->function});
    for (const iso_pair *pair = c->axis[0].pairs; pair < c->axis[0].pairs + c->axis[0].count;) {
        const int length = batch->functions.size[0] - abs(pair->shift);
        const int first = iso_max(iso_max(pair->function, rows->first[0]), box->first[0] - pair->shift);
        const int end = iso_min(iso_min(pair->function + length, rows->first[0] + rows->size[0]),
                                box->first[0] + box->size[0] - pair->shift);
        const int rank = iso_stencil_rank(s, pair->shift, second->shift, third->shift);
        if (first < end && (rank >= 0 || which.near != which.far))
            iso_stencil_add(s, s->main[which.near][which.far] + rank, line + first, end - first,
                            rank == 0 && which.near == which.far ? 0.5 : 1, values + first - pair->function);
        pair += length;
        values += length;
    }
}

void iso_contract_tile(iso_contraction *c, const iso_batch *batch, const iso_material *material, iso_coefficient which,
                       const iso_target_rows *target)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        list_pairs(&c->axis[a], batch, a);
    /* A block on the diagonal needs no negative shift in its last direction. */
    const bool symmetric = which.near == which.far;
    int upper = 0;
    while (symmetric && c->axis[1].pairs[upper].shift < 0)
        upper++;

    int operators[ISO_OPERATORS], kinds = 0;
    const int count = iso_form_operators(which.form, batch->domain, operators);
    bool started[KINDS] = {false};
    for (int k = 0; k < count * count; k++) {
        which.a = operators[k / count];
        which.b = operators[k % count];
        const int kind = kind_in(2, which.a, which.b);
        iso_material_coefficient(material, batch, which, batch->spare[0]);
        contract_term(c, batch, batch->spare[0], which, c->axis[2].count == 1 ? upper : 0, started[kind]);
        started[kind] = true;
        kinds = iso_max(kinds, kind + 1);
    }

    const ptrdiff_t row = (ptrdiff_t)iso_round_up(c->axis[0].count, ISO_LANES), plane = c->axis[1].count * row;
    for (int p = 0; p < c->axis[1].count; p++) {
        const iso_pair *second = &c->axis[1].pairs[p];
        if (second->count == 0 || !is_stored(target, 1, second)) continue;
        for (const iso_pair *third = c->axis[2].pairs; third < c->axis[2].pairs + c->axis[2].count; third++) {
            if (!is_stored(target, 2, third) || (symmetric && third->shift < (p < upper))) continue;
            batch->kernels->combine((iso_rows){c->across + p * row, plane, kinds * third->count}, third->products, row,
                                    c->result, false);
            store_row(c, batch, second, third, c->result, which, target);
        }
    }
}
