/* Boxes of multi-indices. The first direction runs fastest. */
#ifndef ISO_INDEX_BOX_H
#define ISO_INDEX_BOX_H

#include "core/base/numbers.h"
#include "isodyn/base.h"

typedef struct {
    int first[ISO_MAX_DIM], size[ISO_MAX_DIM];
} iso_box;

static inline size_t iso_volume(const int *size)
{
    return (size_t)size[0] * size[1] * size[2];
}

static inline ptrdiff_t iso_flat(const int *size, int i0, int i1, int i2)
{
    return i0 + size[0] * (i1 + (ptrdiff_t)size[1] * i2);
}

/* Runs the next statement for every multi-index i of the box, in order. */
#define ISO_FOR_BOX(i, box)                                                                                            \
    for (int(i)[ISO_MAX_DIM] = {(box).first[0], (box).first[1], (box).first[2]},                                       \
        more_##i = iso_volume((box).size) > 0;                                                                         \
         more_##i; more_##i = iso_box_next(&(box), i))

static inline bool iso_box_next(const iso_box *box, int *i)
{
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        if (++i[a] < box->first[a] + box->size[a]) return true;
        i[a] = box->first[a];
    }
    return false;
}

static inline bool iso_box_contains(const iso_box *box, const int *i)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        if (i[a] < box->first[a] || i[a] >= box->first[a] + box->size[a]) return false;
    return true;
}

/* The place of i in the box's own numbering. */
static inline ptrdiff_t iso_box_index(const iso_box *box, const int *i)
{
    return iso_flat(box->size, i[0] - box->first[0], i[1] - box->first[1], i[2] - box->first[2]);
}

static inline iso_box iso_box_of(const int *size)
{
    return (iso_box){{0}, {size[0], size[1], size[2]}};
}

static inline iso_box iso_box_meet(iso_box one, iso_box other)
{
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const int end = iso_min(one.first[a] + one.size[a], other.first[a] + other.size[a]);
        one.first[a] = iso_max(one.first[a], other.first[a]);
        one.size[a] = iso_max(end - one.first[a], 0);
    }
    return one;
}

/* The smallest box that holds both. */
static inline iso_box iso_box_join(iso_box one, iso_box other)
{
    if (!iso_volume(one.size) || !iso_volume(other.size)) return iso_volume(one.size) ? one : other;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const int end = iso_max(one.first[a] + one.size[a], other.first[a] + other.size[a]);
        one.first[a] = iso_min(one.first[a], other.first[a]);
        one.size[a] = end - one.first[a];
    }
    return one;
}

/* The i for which both i and i + shift lie in the box. */
static inline iso_box iso_box_pairs(iso_box box, const int *shift)
{
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const int distance = shift[a] < 0 ? -shift[a] : shift[a];
        if (shift[a] < 0) box.first[a] += distance;
        box.size[a] = box.size[a] > distance ? box.size[a] - distance : 0;
    }
    return box;
}

#endif
