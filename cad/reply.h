/* What isodyn-cad answers. It runs on the caller's machine, so the numbers are in that machine's own layout.
 *
 *     isodyn-cad step|iges|brep SOLID FACETING SECONDS BYTES  <FILE  >REPLY
 *
 * SOLID is a number from 0, or -1 for the only one. FACETING is the share of the volume that the triangles may miss.
 * SECONDS and BYTES limit the processor time and the memory. The reply is this header and then, unless it is a refusal:
 *
 *     double solid_sizes[solid_count][3], corners[triangle_count][9];
 *     int    face_of[triangle_count];
 *     char   face_kinds[face_count][CAD_KIND_SIZE];
 *
 * Lengths are in the file's own unit. There are no triangles if the file has several solids and SOLID names none. */
#ifndef CAD_REPLY_H
#define CAD_REPLY_H

#include <stdint.h>

#define CAD_PROGRAM "isodyn-cad"
#define CAD_MAGIC "isodyn-cad 1"

enum { CAD_KIND_SIZE = 16, CAD_EXIT_USAGE = 2, CAD_EXIT_NO_MEMORY = 3 };

typedef struct {
    char magic[16];
    char refusal[400];    /* why the file is no part; empty if it is one */
    double unit;          /* in metres, as the file declares it; 0 if it declares none */
    double faceting;      /* the share of the volume that the triangles do miss */
    double gap;           /* the widest mismatch between faces that was closed, as a share of the diagonal */
    uint64_t loose_faces; /* beside the solids, and left out */
    uint64_t solid_count, triangle_count, face_count;
} cad_reply;

#endif
