/* Arrays compressed as VTK's vtkZLibDataCompressor expects them: a header of 64-bit sizes, then zlib blocks. */
#ifndef ISO_PACKED_H
#define ISO_PACKED_H

#include <stdbool.h>
#include <stddef.h>

/* Packed arrays, end to end. One that is all zeros is empty. Running out of memory is remembered. */
typedef struct {
    unsigned char *bytes;
    size_t size, capacity;
    bool failed;
} iso_packed;

/* How much of an array is worth searching for repeats. */
typedef enum { ISO_PACK_REPEATS, ISO_PACK_NOISE } iso_packing;

/* Appends an array, and returns where it starts. */
size_t iso_pack(iso_packed *packed, const void *data, size_t size, iso_packing packing);

#endif
