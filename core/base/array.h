/* Arrays that grow one item at a time. */
#ifndef ISO_ARRAY_H
#define ISO_ARRAY_H

#include <stdlib.h>

/* Returns an array with room for item number `count`, or NULL with `items` untouched. The capacity is the next power
 * of two, so it need not be stored. */
static inline void *iso_array_grow(void *items, size_t count, size_t item_size)
{
    if (items && (count & (count - 1))) return items;
    return realloc(items, (count ? 2 * count : 1) * item_size);
}

#endif
