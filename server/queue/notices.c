#include "notices.h"

#include "server/base/clock.h"

void notices_init(notices *board)
{
    *board = (notices){0};
    pthread_mutex_init(&board->lock, NULL);
    for (int i = 0; i < NOTICE_CHANNELS; i++)
        pthread_cond_init(&board->changed[i], NULL);
}

void notices_destroy(notices *board)
{
    for (int i = 0; i < NOTICE_CHANNELS; i++)
        pthread_cond_destroy(&board->changed[i]);
    pthread_mutex_destroy(&board->lock);
}

void notices_post(notices *board, int64_t job)
{
    pthread_mutex_lock(&board->lock);
    board->posted[job % NOTICE_CHANNELS]++;
    pthread_cond_broadcast(&board->changed[job % NOTICE_CHANNELS]);
    pthread_mutex_unlock(&board->lock);
}

bool notices_wait(notices *board, int64_t job, uint64_t *seen, double seconds)
{
    const int64_t channel = job % NOTICE_CHANNELS;
    const struct timespec deadline = clock_deadline(seconds);
    pthread_mutex_lock(&board->lock);
    while (!board->closed && board->posted[channel] == *seen &&
           pthread_cond_clockwait(&board->changed[channel], &board->lock, CLOCK_MONOTONIC, &deadline) == 0) {
    }
    *seen = board->posted[channel];
    const bool open = !board->closed;
    pthread_mutex_unlock(&board->lock);
    return open;
}

void notices_close(notices *board)
{
    pthread_mutex_lock(&board->lock);
    board->closed = true;
    for (int i = 0; i < NOTICE_CHANNELS; i++)
        pthread_cond_broadcast(&board->changed[i]);
    pthread_mutex_unlock(&board->lock);
}
