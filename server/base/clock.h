#ifndef SERVER_CLOCK_H
#define SERVER_CLOCK_H

#include <time.h>

typedef struct {
    char text[40];
} timestamp;

/* Seconds on the monotonic clock. */
double clock_seconds(void);
/* That many seconds from now on the monotonic clock, for timed waits. */
struct timespec clock_deadline(double seconds);
void clock_sleep(double seconds);
/* The time of day in UTC, as ISO 8601 with milliseconds. */
timestamp clock_timestamp(void);

#endif
