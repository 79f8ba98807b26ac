/* The cheapest steady clock at hand, and the choice of which steps can afford to read it.
 *
 * Invariant: beyond a first allowance, reading the clock takes a few percent of a worker's time at
 * most, and no more than CLOCK_STRIDE steps pass between two readings. */
#ifndef INSTRUMENT_INPROCESS_RECORDER_CLOCK_H
#define INSTRUMENT_INPROCESS_RECORDER_CLOCK_H

#include <stdint.h>

#define CLOCK_STRIDE 128

/* Call once, before the others. Ticks count from here. */
void clock_start(void);

/* The ticks and the nanoseconds since the start. */
void clock_rate(uint64_t *ticks, uint64_t *nanoseconds);

/* One worker's. A zeroed one has its full allowance. */
typedef struct {
    uint32_t untimed; /* steps that may still pass without a reading */
    uint32_t granted; /* what `untimed` was set to */
    uint64_t last;
    uint64_t debt;
} worker_clock;

/* The ticks since the last reading; sets `untimed`. */
uint64_t worker_clock_read(worker_clock *clock);

#endif
