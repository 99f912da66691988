/* Disjoint sets of indices. parent[i] starts as i, and the root of a set is its first member. */
#ifndef ISO_SETS_H
#define ISO_SETS_H

static inline int iso_set_root(int *parent, int i)
{
    while (parent[i] != i)
        i = parent[i] = parent[parent[i]];
    return i;
}

static inline void iso_set_join(int *parent, int i, int j)
{
    const int first = iso_set_root(parent, i), second = iso_set_root(parent, j);
    if (first < second)
        parent[second] = first;
    else
        parent[first] = second;
}

#endif
