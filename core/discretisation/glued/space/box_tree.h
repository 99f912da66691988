/* A bounding-volume tree: which of many boxes lie near a point, in logarithmic time. */
#ifndef ISO_BOX_TREE_H
#define ISO_BOX_TREE_H

#include "core/geometry/splines/vector.h"
#include "isodyn/base.h"

typedef struct {
    iso_bounds own, subtree;
    size_t id;
    double key; /* for sorting */
} iso_box_node;

/* Orders nodes whose `own` and `id` are set into a tree: the middle one of each range is the root of that range. */
void iso_box_tree_build(iso_box_node *nodes, size_t count);

/* Calls `visit` for each box within `reach` of x, until a call fails. */
typedef iso_status iso_box_visitor(void *context, size_t id);
iso_status iso_box_tree_visit(const iso_box_node *nodes, size_t count, const double *x, double reach,
                              iso_box_visitor *visit, void *context);

#endif
