/* Block elimination of [D C; C' X], where D is the band matrices inside the patches and X the interfaces:
 *     y = S^-1 (g - C' D^-1 f),   x = D^-1 (f - C y),   S = X - C' D^-1 C.
 * On a single patch there is only D. */
#include "core/algebra/sparse/batches.h"
#include "core/algebra/sparse/sparse.h"
#include "core/base/error.h"
#include "core/base/numbers.h"

#include <stdlib.h>
#include <string.h>

/* An entry of C. */
typedef struct {
    int lane, interface, unknown;
    double value;
} link_entry;

typedef struct {
    iso_solver base;
    const iso_machine *machine;
    size_t n, work_size;
    int parts;
    iso_batches batches;
    size_t *first_batch; /* of each part, and one more */
    double *work;

    size_t interface_count, link_count;
    int *interfaces;   /* their unknowns */
    link_entry *links; /* by lane, then by interface */
    bool *linked;      /* for each batch: C has an entry in it */
    iso_solver *complement;
    double *reduced, *interface_right, *interface_solution;

    const double *b; /* operands of the pass in hand */
    double *x;
    bool only_linked;
} band_solver;

static void solve_part(void *context, int part)
{
    const band_solver *s = context;
    for (size_t k = s->first_batch[part]; k < s->first_batch[part + 1]; k++)
        if (!s->only_linked || s->linked[k])
            s->machine->kernels->band_solve(&s->batches.items[k], s->b, s->x, s->work + part * s->work_size);
}

static void solve_bands(band_solver *s, const double *b, double *x, bool only_linked)
{
    s->b = b;
    s->x = x;
    s->only_linked = only_linked;
    iso_pass(s->machine, s->parts, solve_part, s);
}

static bool solve(iso_solver *self, const double *b, double *x)
{
    band_solver *s = (band_solver *)self;
    if (s->link_count) solve_bands(s, b, x, true);
    for (size_t k = 0; k < s->interface_count; k++)
        s->interface_right[k] = b[s->interfaces[k]];
    for (const link_entry *l = s->links; l < s->links + s->link_count; l++)
        s->interface_right[l->interface] -= l->value * x[l->unknown];
    if (s->complement && !s->complement->solve(s->complement, s->interface_right, s->interface_solution)) return false;

    if (s->link_count) b = memcpy(s->reduced, b, s->n * sizeof *b);
    for (const link_entry *l = s->links; l < s->links + s->link_count; l++)
        s->reduced[l->unknown] -= l->value * s->interface_solution[l->interface];
    solve_bands(s, b, x, false);
    for (size_t k = 0; k < s->interface_count; k++)
        x[s->interfaces[k]] = s->interface_solution[k];
    return true;
}

static void release(iso_solver *self)
{
    band_solver *s = (band_solver *)self;
    iso_batches_release(&s->batches);
    iso_solver_free(s->complement);
    void *arrays[] = {s->first_batch, s->work,    s->interfaces,      s->links,
                      s->linked,      s->reduced, s->interface_right, s->interface_solution};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free(arrays[k]);
    free(s);
}

static int by_lane_and_interface(const void *left, const void *right)
{
    const link_entry *a = left, *b = right;
    if (a->lane != b->lane) return a->lane - b->lane;
    return a->interface != b->interface ? a->interface - b->interface : a->unknown - b->unknown;
}

/* Lists the interfaces and C, and collects X. A shared unknown's `position` becomes its number among the interfaces. */
static iso_status split(band_solver *s, const iso_matrix *a, iso_entries *complement, iso_error *err)
{
    const int *lane = s->batches.lane;
    int *position = s->batches.position;
    size_t links = 0;
    for (size_t j = 0; j < a->n; j++) {
        if (lane[j] < 0) position[j] = (int)s->interface_count++;
        for (long e = a->start[j]; e < a->start[j + 1]; e++)
            links += (lane[j] < 0) != (lane[a->row[e]] < 0);
    }
    s->interfaces = calloc(s->interface_count + 1, sizeof *s->interfaces);
    s->links = calloc(links + 1, sizeof *s->links);
    s->linked = calloc(s->batches.count + 1, sizeof *s->linked);
    if (!s->interfaces || !s->links || !s->linked) return iso_no_memory(err, "a Schur complement");
    for (int j = 0; s->interface_count && j < (int)a->n; j++) {
        if (lane[j] < 0) s->interfaces[position[j]] = j;
        for (long e = a->start[j]; e < a->start[j + 1]; e++) {
            const int i = (int)a->row[e], inner = lane[i] < 0 ? j : i, outer = i + j - inner;
            if (lane[inner] < 0) {
                iso_entries_add(complement, position[i], position[j], a->value[e]);
            } else if (lane[outer] < 0) {
                s->links[s->link_count++] = (link_entry){lane[inner], position[outer], inner, a->value[e]};
                s->linked[lane[inner] / ISO_LANES] = true;
            }
        }
    }
    qsort(s->links, s->link_count, sizeof *s->links, by_lane_and_interface);
    return ISO_OK;
}

/* The end of the links that share the first one's lane and interface: a column of C. */
static const link_entry *column_end(const link_entry *first, const link_entry *end)
{
    const link_entry *l = first;
    while (l < end && l->interface == first->interface)
        l++;
    return l;
}

/* Subtracts this batch's share of C' D^-1 C. Each solve takes the next column of C in every lane at once.
 * Returns the end of the batch's links. `right` is zero before and after. */
static const link_entry *eliminate_batch(band_solver *s, const link_entry *links, double *right, double *solution,
                                         iso_entries *complement)
{
    const int batch = links->lane / ISO_LANES;
    const link_entry *next[ISO_LANES], *end[ISO_LANES];
    for (int lane = 0; lane < ISO_LANES; lane++) {
        next[lane] = links;
        while (links < s->links + s->link_count && links->lane == batch * ISO_LANES + lane)
            links++;
        end[lane] = links;
    }
    while (memcmp(next, end, sizeof next) != 0) {
        for (int lane = 0; lane < ISO_LANES; lane++)
            for (const link_entry *l = next[lane], *stop = column_end(l, end[lane]); l < stop; l++)
                right[l->unknown] = l->value;
        s->machine->kernels->band_solve(&s->batches.items[batch], right, solution, s->work);
        for (int lane = 0; lane < ISO_LANES; lane++) {
            for (const link_entry *l = next[lane]; l < end[lane];) {
                const int row = l->interface;
                double sum = 0;
                for (; l < end[lane] && l->interface == row; l++) {
                    sum += l->value * solution[l->unknown];
                    right[l->unknown] = 0;
                }
                if (sum != 0) iso_entries_add(complement, row, next[lane]->interface, -sum);
            }
            next[lane] = column_end(next[lane], end[lane]);
        }
    }
    return links;
}

static iso_status form_complement(band_solver *s, iso_entries *entries, iso_error *err)
{
    s->base.name = "band+schur";
    s->reduced = iso_doubles(s->n);
    s->interface_right = iso_doubles(s->interface_count);
    s->interface_solution = iso_doubles(s->interface_count);
    double *solution = iso_doubles(s->n);
    iso_matrix *matrix = NULL;
    iso_status status = ISO_OK;
    if (!s->reduced || !s->interface_right || !s->interface_solution || !solution) {
        status = iso_no_memory(err, "a Schur complement");
        goto done;
    }
    for (const link_entry *l = s->links; l < s->links + s->link_count;)
        l = eliminate_batch(s, l, s->reduced, solution, entries);
    status = iso_matrix_from_entries(s->interface_count, entries, &matrix, err);
    if (status == ISO_OK) status = iso_cholesky_solver(s->machine, matrix, &s->complement, err);
    if (status == ISO_OK) s->base.cost += s->complement->cost;
done:
    iso_matrix_free(matrix);
    free(solution);
    return status;
}

static iso_status deal_batches(band_solver *s, iso_error *err)
{
    const iso_machine *machine = s->machine;
    const iso_batches *b = &s->batches;
    s->parts = b->count > 1 ? iso_max(iso_machine_parts(machine, b->cost), iso_vector_parts(machine, s->n)) : 1;
    s->first_batch = calloc(s->parts + 1, sizeof *s->first_batch);
    if (!s->first_batch) return iso_no_memory(err, "a band solver");
    double done = 0;
    for (size_t k = 0; k < b->count; done += iso_band_batch_cost(&b->items[k++])) {
        const size_t work = (size_t)(b->items[k].rows + b->items[k].width) * ISO_LANES;
        if (work > s->work_size) s->work_size = work;
        for (int part = (int)((done + iso_band_batch_cost(&b->items[k]) / 2) / b->cost * s->parts); part < s->parts;
             part++)
            s->first_batch[part + 1] = k + 1;
    }
    s->work = iso_doubles(s->parts * s->work_size);
    return s->work ? ISO_OK : iso_no_memory(err, "a band solver");
}

iso_status iso_band_solver(const iso_machine *machine, const iso_matrix *a, const unsigned char *shared, double limit,
                           iso_solver **out, iso_error *err)
{
    band_solver *s = calloc(1, sizeof *s);
    if (!s) return iso_no_memory(err, "a solver");
    *s = (band_solver){.base = {.name = "band", .solve = solve, .release = release}, .machine = machine, .n = a->n};
    iso_entries complement = {0};
    iso_status status = iso_batches_plan(a, shared, &s->batches, err);
    if (status == ISO_OK) status = split(s, a, &complement, err);
    if (status != ISO_OK) goto done;

    s->base.cost = s->batches.cost + ISO_NS_LINK * (double)s->link_count;
    for (size_t k = 0; k < s->batches.count; k++)
        if (s->linked[k]) s->base.cost += iso_band_batch_cost(&s->batches.items[k]);
    if (s->base.cost > limit || s->batches.memory > machine->memory) goto done;

    status = iso_batches_factorise(&s->batches, a, s->machine->kernels, err);
    if (status == ISO_OK) status = deal_batches(s, err);
    if (status == ISO_OK && s->interface_count) status = form_complement(s, &complement, err);
    if (status != ISO_OK) goto done;
    *out = &s->base;
    s = NULL;
done:
    iso_entries_release(&complement);
    if (s) release(&s->base);
    return status;
}
