/* Wakes the threads that follow a job when it changes. A notice carries nothing: a follower reads the store. */
#ifndef SERVER_NOTICES_H
#define SERVER_NOTICES_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

enum { NOTICE_CHANNELS = 64 }; /* jobs share channels by id, so that a change wakes few threads */

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed[NOTICE_CHANNELS];
    uint64_t posted[NOTICE_CHANNELS];
    bool closed;
} notices;

void notices_init(notices *board);
void notices_destroy(notices *board);
void notices_post(notices *board, int64_t job);
/* Waits for a notice newer than *seen, which starts at 0, or for that many seconds. False once the board is closed. */
bool notices_wait(notices *board, int64_t job, uint64_t *seen, double seconds);
void notices_close(notices *board);

#endif
