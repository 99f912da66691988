#include "clock.h"

#include <errno.h>
#include <stdio.h>

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

struct timespec clock_deadline(double seconds)
{
    const double then = clock_seconds() + seconds;
    const time_t whole = (time_t)then;
    return (struct timespec){.tv_sec = whole, .tv_nsec = (long)((then - (double)whole) * 1e9)};
}

void clock_sleep(double seconds)
{
    const struct timespec deadline = clock_deadline(seconds);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL) == EINTR) {
    }
}

timestamp clock_timestamp(void)
{
    struct timespec now;
    struct tm parts;
    timestamp stamp;
    clock_gettime(CLOCK_REALTIME, &now);
    const size_t used = strftime(stamp.text, sizeof stamp.text, "%FT%T", gmtime_r(&now.tv_sec, &parts));
    snprintf(stamp.text + used, sizeof stamp.text - used, ".%03dZ", (int)(now.tv_nsec / 1000000));
    return stamp;
}
