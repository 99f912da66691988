/* Reading a STEP, IGES or BREP file, by running isodyn-cad. This is the only process that api/ starts. */
#ifndef API_CAD_HELPER_H
#define API_CAD_HELPER_H

#include "api/base/problem.h"
#include "cad/reply.h"

enum { API_MAX_CAD_FILE = 256 << 20 }; /* bytes */

typedef struct {
    const char *format, *bytes; /* as iso_part_format names it */
    size_t size;
    long solid; /* -1 for the only one */
    double faceting;
    double memory_limit; /* bytes; 0 if there is none */
} api_cad_request;

/* Gives a whole reply, which may be a refusal, and which the caller frees. The problem's pointer is empty. */
cad_reply *api_cad_run(const api_cad_request *request, api_problem *problem);
/* The same, but a file that this process has read lately is not read again, as each run of a sweep would. */
cad_reply *api_cad_read(const api_cad_request *request, api_problem *problem);

/* Bytes in a whole reply. */
static inline size_t api_cad_reply_size(const cad_reply *reply)
{
    return sizeof *reply + (3 * reply->solid_count + 9 * reply->triangle_count) * sizeof(double) +
           reply->triangle_count * sizeof(int) + reply->face_count * CAD_KIND_SIZE;
}

#endif
