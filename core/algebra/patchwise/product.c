/* The product with a patchwise operator. The blocks' rows are dealt to the threads as tasks of equal cost. A task
 * copies its share of x into a padded box, multiplies there, and keeps the result. After a barrier each thread sums the
 * results that fall into its own range of y. So no two threads write one place, and the order of every sum is fixed.
 * Kronecker sums whose boxes are the unknowns themselves need none of this, and work on x and y directly.
 * Many tiny blocks would be all copying, and are summed into one sparse matrix instead. */
#include "core/algebra/patchwise/kronecker_product.h"
#include "core/algebra/patchwise/operations.h"
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_SPAN = 2048, MANY_BLOCKS = 64 };

/* Successive unknowns that are successive in a task's box too. */
typedef struct {
    double *local;
    int unknown, length;
} span;

typedef struct {
    size_t count;
    span *items;
} span_list;

typedef struct {
    const iso_block *block;
    int part;
    ptrdiff_t first, end; /* rows */
    ptrdiff_t pitch;      /* between the components in the buffers */
    ptrdiff_t unknown;    /* of row `first`, in a direct product */
    iso_kronecker_product *kronecker;
    double *memory, *in, *out; /* `in` and `out` point at row `first` */
    span_list reads;
} task;

struct iso_product {
    int parts;
    bool direct;
    size_t task_count;
    task *tasks;
    span_list *sums;    /* for each part */
    iso_matrix *summed; /* if it is there, it takes the place of the tasks */
};

static double row_cost(const iso_block *block)
{
    const iso_kronecker *k = block->kronecker;
    if (!k)
        return ISO_NS_STENCIL_ROW * block->stencil->components + ISO_NS_STENCIL_ENTRY * block->stencil->diagonal_count;
    const int reach = k->reach[0] + k->reach[1] + k->reach[2];
    return ISO_NS_KRONECKER_ROW + k->term_count * (ISO_NS_KRONECKER_TERM + ISO_NS_KRONECKER_REACH * reach);
}

static double cost_by_blocks(const iso_patchwise *a)
{
    const double start = (double)a->block_count > ISO_CACHED_BLOCKS ? ISO_NS_UNCACHED_BLOCK : ISO_NS_BLOCK;
    double cost = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        cost += start + row_cost(block) * (double)iso_volume(block->box.size);
    return cost;
}

static double cost_when_summed(const iso_patchwise *a)
{
    if (a->block_count < MANY_BLOCKS) return INFINITY;
    double entries = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        double pairs = iso_block_components(block) * iso_block_components(block);
        for (int d = 0; d < ISO_MAX_DIM; d++) {
            const int size = block->box.size[d], reach = iso_min(iso_block_reach(block)[d], size - 1);
            pairs *= size + reach * (2. * size - reach - 1);
        }
        entries += (pairs + (double)iso_volume(block->box.size) * iso_block_components(block)) / 2;
    }
    return ISO_NS_SPARSE_ROW * (double)a->base.n + ISO_NS_SPARSE_ENTRY * entries;
}

double iso_patchwise_cost(const iso_operator *self)
{
    return fmin(cost_by_blocks((const iso_patchwise *)self), cost_when_summed((const iso_patchwise *)self));
}

static bool append_span(span_list *list, span s)
{
    span *items = iso_array_grow(list->items, list->count, sizeof *items);
    if (!items) return false;
    list->items = items;
    list->items[list->count++] = s;
    return true;
}

/* Lists the spans of the task's rows, widened by `before` and `after`, in a buffer. */
static bool list_spans(const iso_patchwise *a, const task *t, double *buffer, ptrdiff_t before, ptrdiff_t after,
                       span_list *list)
{
    const ptrdiff_t rows = (ptrdiff_t)iso_volume(t->block->box.size);
    const ptrdiff_t first = t->first > before ? t->first - before : 0,
                    end = t->end + after < rows ? t->end + after : rows;
    for (int c = 0; c < iso_block_components(t->block); c++) {
        const int *unknown = t->block->unknown + c * rows;
        for (ptrdiff_t row = first, next; row < end; row = next) {
            next = row + 1;
            if (!iso_operator_owns(&a->base, unknown[row])) continue;
            while (next < end && next - row < LONGEST_SPAN && unknown[next] == unknown[next - 1] + 1 &&
                   iso_operator_owns(&a->base, unknown[next]))
                next++;
            if (!append_span(list, (span){buffer + c * t->pitch + row - t->first, unknown[row], (int)(next - row)}))
                return false;
        }
    }
    return true;
}

/* Hands each span of results to the parts whose ranges it meets. */
static bool deal_results(const iso_patchwise *a, const span_list *results)
{
    const int parts = a->product->parts;
    for (size_t k = 0; k < results->count; k++) {
        const span s = results->items[k];
        for (int part = 0; part < parts; part++) {
            const int first = iso_max(s.unknown, (int)iso_part_start(a->base.n, parts, part));
            const int end = iso_min(s.unknown + s.length, (int)iso_part_start(a->base.n, parts, part + 1));
            if (first < end &&
                !append_span(&a->product->sums[part], (span){s.local + first - s.unknown, first, end - first}))
                return false;
        }
    }
    return true;
}

static bool equip_task(const iso_patchwise *a, task *t)
{
    const iso_block *block = t->block;
    /* NOLINTNEXTLINE(clang-analyzer-core.*): every task that was dealt has a block. */
    if (block->kronecker && !(t->kronecker = iso_kronecker_product_create(block->kronecker, a->base.machine->kernels)))
        return false;
    t->unknown = block->unknown[t->first];
    if (a->product->direct) return true;

    const int *reach = iso_block_reach(block), components = iso_block_components(block);
    const ptrdiff_t halo = iso_flat(block->box.size, reach[0], reach[1], reach[2]);
    const ptrdiff_t margin = (ptrdiff_t)iso_round_up(halo + ISO_SLACK, ISO_LANES);
    t->pitch = (ptrdiff_t)iso_round_up(t->end - t->first, ISO_LANES) + 2 * margin;
    const size_t buffer = t->pitch * components;
    t->memory = iso_doubles(2 * buffer);
    if (!t->memory) return false;
    t->in = t->memory + margin;
    t->out = t->in + buffer;

    /* A scalar stencil reaches only forwards, and writes as far as it reads. A Kronecker sum writes its own rows. */
    const ptrdiff_t behind = block->stencil && components == 1 ? 0 : halo;
    span_list results = {0};
    const bool equipped = list_spans(a, t, t->in, behind, halo, &t->reads) &&
                          list_spans(a, t, t->out, block->stencil ? behind : 0, block->stencil ? halo : 0, &results) &&
                          deal_results(a, &results);
    free(results.items);
    return equipped;
}

/* Cuts the blocks, at whole tiles or lines, where the running cost passes each part's share. */
static void deal_rows(const iso_patchwise *a)
{
    iso_product *p = a->product;
    double total = 0, done = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        total += row_cost(block) * (double)iso_volume(block->box.size);
    int part = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const ptrdiff_t unit = block->stencil ? block->stencil->tile : block->box.size[0];
        const ptrdiff_t rows = (ptrdiff_t)iso_round_up(iso_volume(block->box.size), unit);
        for (ptrdiff_t first = 0; first < rows;) {
            const double room = (total * (part + 1) / p->parts - done) / row_cost(block);
            const ptrdiff_t cut = unit * lround(fmax(room, 0) / (double)unit);
            const ptrdiff_t end = part + 1 == p->parts || cut >= rows ? rows : cut;
            if (end > first)
                p->tasks[p->task_count++] = (task){.block = block, .part = part, .first = first, .end = end};
            first = end > first ? end : first;
            if (end < rows) part++;
        }
        done += row_cost(block) * (double)iso_volume(block->box.size);
    }
}

iso_status iso_patchwise_prepare(iso_patchwise *a, iso_error *err)
{
    iso_product *p = a->product = calloc(1, sizeof *p);
    if (!p) return iso_no_memory(err, "a matrix product");
    p->parts = iso_machine_parts(a->base.machine, cost_by_blocks(a));
    iso_error ignored; /* the blocks need less memory, and still serve */
    if (cost_when_summed(a) * p->parts < cost_by_blocks(a) &&
        iso_operator_to_matrix(&a->base, 0, NULL, &p->summed, &ignored) == ISO_OK)
        return ISO_OK;
    p->tasks = calloc(a->block_count + p->parts, sizeof *p->tasks);
    p->sums = calloc(p->parts, sizeof *p->sums);
    if (!p->tasks || !p->sums) return iso_no_memory(err, "a matrix product");
    p->direct = iso_patchwise_is_plain(a);
    for (size_t b = 0; b < a->block_count; b++)
        p->direct = p->direct && a->blocks[b].kronecker;
    deal_rows(a);
    for (size_t t = 0; t < p->task_count; t++)
        if (!equip_task(a, &p->tasks[t])) return iso_no_memory(err, "a matrix product");
    return ISO_OK;
}

void iso_product_free(iso_product *product)
{
    if (!product) return;
    for (size_t t = 0; t < product->task_count; t++) {
        free(product->tasks[t].memory);
        free(product->tasks[t].kronecker);
        free(product->tasks[t].reads.items);
    }
    iso_matrix_free(product->summed);
    for (int part = 0; product->sums && part < product->parts; part++)
        free(product->sums[part].items);
    free(product->tasks);
    free(product->sums);
    free(product);
}

typedef struct {
    const iso_patchwise *a;
    const double *x;
    double *y;
} operands;

/* Copies in the spans from `next` on that start before a place in the buffer, and returns the first that is left. */
static size_t read_spans(const task *t, size_t next, const double *until, const double *x)
{
    for (; next < t->reads.count && t->reads.items[next].local < until; next++)
        memcpy(t->reads.items[next].local, x + t->reads.items[next].unknown, t->reads.items[next].length * sizeof *x);
    return next;
}

/* A scalar stencil fills its buffers just ahead of the tile in hand, so that they are still in cache when it gets
 * there. */
static void apply_stencil(const task *t, const iso_kernels *kernels, const double *x)
{
    const iso_stencil *s = t->block->stencil;
    const ptrdiff_t buffer = t->out - t->in, margin = t->in - t->memory;
    size_t next = 0;
    for (ptrdiff_t row = 0, ready = 0; row < t->end - t->first; row += s->tile) {
        const ptrdiff_t needed = s->components > 1 ? buffer : row + s->tile + 2 * margin;
        next = read_spans(t, next, t->memory + needed, x);
        memset(t->memory + buffer + ready, 0, (needed - ready) * sizeof *x);
        ready = needed;
        kernels->stencil(s->runs, s->run_count, s->tile, iso_stencil_at(s, 0, t->first + row), t->in + row,
                         t->out + row, t->pitch);
    }
}

static void apply_kronecker(const task *t, const operands *o)
{
    const bool direct = o->a->product->direct;
    const int n = t->block->box.size[0];
    read_spans(t, 0, t->out, o->x);
    iso_kronecker_apply(t->kronecker, t->first / n, t->end / n, direct ? o->x + t->unknown : t->in,
                        direct ? o->y + t->unknown : t->out);
}

static void multiply(void *context, int part)
{
    const operands *o = context;
    const iso_product *p = o->a->product;
    for (const task *t = p->tasks; t < p->tasks + p->task_count; t++) {
        if (t->part == part && t->kronecker) apply_kronecker(t, o);
        if (t->part == part && !t->kronecker) apply_stencil(t, o->a->base.machine->kernels, o->x);
    }
}

/* Most spans come in order and alone, and are copied rather than added to zeros. */
static void sum_results(void *context, int part)
{
    const operands *o = context;
    const iso_product *p = o->a->product;
    size_t set = iso_part_start(o->a->base.n, p->parts, part); /* y has values up to here */
    for (size_t k = 0; k < p->sums[part].count; k++) {
        const span s = p->sums[part].items[k];
        const size_t end = (size_t)s.unknown + s.length;
        const bool alone = (size_t)s.unknown == set;
        if (end > set && !alone) memset(o->y + set, 0, (end - set) * sizeof *o->y);
        o->a->base.machine->kernels->combine((iso_rows){s.local, 0, 1}, &(double){1}, s.length, o->y + s.unknown,
                                             !alone);
        if (end > set) set = end;
    }
    memset(o->y + set, 0, (iso_part_start(o->a->base.n, p->parts, part + 1) - set) * sizeof *o->y);
}

void iso_patchwise_apply(iso_operator *self, const double *x, double *y)
{
    const iso_patchwise *a = (const iso_patchwise *)self;
    operands o = {a, x, y};
    if (a->product->summed) {
        iso_matrix_apply(a->product->summed, x, y);
        return;
    }
    iso_pass(a->base.machine, a->product->parts, multiply, &o);
    if (!a->product->direct) iso_pass(a->base.machine, a->product->parts, sum_results, &o);
}
