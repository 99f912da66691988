/* Arrays that grow at the end. */
#ifndef ISO_GROW_H
#define ISO_GROW_H

#include <stdint.h>
#include <stdlib.h>

/* Returns the array with room for `count` items, or NULL with the old one intact. Capacities are powers of two. */
static inline void *iso_grow(void *items, size_t *capacity, size_t count, size_t size)
{
    if (items && count <= *capacity) return items;
    if (count > SIZE_MAX / 2 / size) return NULL;
    size_t room = 16;
    while (room < count)
        room *= 2;
    void *grown = realloc(items, room * size);
    if (grown) *capacity = room;
    return grown;
}

#endif
