/* The replies for the last few files, shared by the threads of a process. */
#include "api/cad/helper.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* A larger file or reply is read again rather than held. */
enum { SLOTS = 8, LARGEST_KEPT = 16 << 20 };

typedef struct {
    api_cad_request request; /* with its own copy of the bytes */
    cad_reply *reply;
} slot;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static slot slots[SLOTS];
static size_t stored;

static void *copy_of(const void *bytes, size_t size)
{
    void *copy = malloc(size);
    return copy ? memcpy(copy, bytes, size) : NULL;
}

static cad_reply *recall(const api_cad_request *request)
{
    for (const slot *s = slots; s < slots + SLOTS; s++)
        if (s->reply && s->request.size == request->size && s->request.solid == request->solid &&
            s->request.faceting == request->faceting && memcmp(s->request.bytes, request->bytes, request->size) == 0)
            return copy_of(s->reply, api_cad_reply_size(s->reply));
    return NULL;
}

static void remember(const api_cad_request *request, const cad_reply *reply)
{
    if (request->size > LARGEST_KEPT || api_cad_reply_size(reply) > LARGEST_KEPT) return;
    slot *s = &slots[stored++ % SLOTS];
    free((void *)s->request.bytes);
    free(s->reply);
    s->request = *request;
    s->request.bytes = copy_of(request->bytes, request->size);
    s->reply = s->request.bytes ? copy_of(reply, api_cad_reply_size(reply)) : NULL;
}

cad_reply *api_cad_read(const api_cad_request *request, api_problem *problem)
{
    pthread_mutex_lock(&lock);
    cad_reply *reply = recall(request);
    pthread_mutex_unlock(&lock);
    if (reply) return reply;
    reply = api_cad_run(request, problem);
    pthread_mutex_lock(&lock);
    if (reply) remember(request, reply);
    pthread_mutex_unlock(&lock);
    return reply;
}
