/* Seconds on the monotonic clock, for the command's limits and estimates.
 *
 * Invariant: only differences mean anything. */
#ifndef INSTRUMENT_BASE_CLOCK_H
#define INSTRUMENT_BASE_CLOCK_H

#include <time.h>

static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

#endif
