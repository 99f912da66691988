#include "core/discretisation/glued/space/box_tree.h"

static bool precedes(const iso_box_node *a, const iso_box_node *b)
{
    return a->key < b->key || (a->key == b->key && a->id < b->id);
}

/* Quickselect: puts the median in the middle, with no larger node before it and no smaller one after. */
static void split_at_median(iso_box_node *nodes, size_t count)
{
    const long middle = (long)count / 2;
    for (long low = 0, high = (long)count - 1; low < high;) {
        const iso_box_node pivot = nodes[middle];
        long i = low, j = high;
        while (i <= j) {
            while (precedes(&nodes[i], &pivot))
                i++;
            while (precedes(&pivot, &nodes[j]))
                j--;
            if (i > j) break;
            const iso_box_node swapped = nodes[i];
            nodes[i++] = nodes[j];
            nodes[j--] = swapped;
        }
        if (j < middle) low = i;
        if (i > middle) high = j;
    }
}

void iso_box_tree_build(iso_box_node *nodes, size_t count)
{
    if (!count) return;
    iso_bounds all = iso_bounds_empty(), centres = iso_bounds_empty();
    for (size_t i = 0; i < count; i++) {
        const double *low = nodes[i].own.low, *high = nodes[i].own.high;
        iso_bounds_join(&all, &nodes[i].own);
        iso_bounds_add(&centres, (const double[3]){low[0] + high[0], low[1] + high[1], low[2] + high[2]});
    }
    int widest = 0;
    for (int c = 1; c < 3; c++)
        if (centres.high[c] - centres.low[c] > centres.high[widest] - centres.low[widest]) widest = c;
    for (size_t i = 0; i < count; i++)
        nodes[i].key = nodes[i].own.low[widest] + nodes[i].own.high[widest];
    split_at_median(nodes, count);
    const size_t middle = count / 2;
    nodes[middle].subtree = all;
    iso_box_tree_build(nodes, middle);
    iso_box_tree_build(nodes + middle + 1, count - middle - 1);
}

static bool within(const iso_bounds *box, const double *x, double reach)
{
    for (int c = 0; c < 3; c++)
        if (x[c] < box->low[c] - reach || x[c] > box->high[c] + reach) return false;
    return true;
}

iso_status iso_box_tree_visit(const iso_box_node *nodes, size_t count, const double *x, double reach,
                              iso_box_visitor *visit, void *context)
{
    const size_t middle = count / 2;
    if (!count || !within(&nodes[middle].subtree, x, reach)) return ISO_OK;
    iso_status status = iso_box_tree_visit(nodes, middle, x, reach, visit, context);
    if (status == ISO_OK && within(&nodes[middle].own, x, reach)) status = visit(context, nodes[middle].id);
    if (status != ISO_OK) return status;
    return iso_box_tree_visit(nodes + middle + 1, count - middle - 1, x, reach, visit, context);
}
