/* Tries events on a walk through memory, to see which of them really count.
 *
 * Invariant: each event is opened, read and closed just as it would be in a worker. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_TRIAL_H
#define INSTRUMENT_INPROCESS_COUNTERS_TRIAL_H

#include "instrument/inprocess/counters/events.h"

typedef enum {
    TRIAL_REFUSED,
    TRIAL_SILENT,  /* it opens on the PMU and counts nothing, as on many virtual machines */
    TRIAL_CROWDED, /* a default event that counts by itself, but not beside the others */
    TRIAL_PARTIAL, /* it missed part of the walk, but may be whole on another kind of core */
    TRIAL_COUNTS
} trial_outcome;

typedef struct {
    trial_outcome outcome;
    int64_t count;
    size_t descriptors; /* that it takes in each thread */
    problem reason;     /* unless it counts */
} event_trial;

/* Takes under a millisecond beyond opening the events: loads and stores that miss in every cache,
 * because their lines have just been flushed. One thread at a time may call it. */
void trial_brief(const event_list *list, const pmu_facts *pmus, event_trial trials[EVENTS_MAX]);

/* The same, followed by `steps` dependent loads, each to another cache line, that go round
 * `bytes` of fresh memory (a power of two, 64 at least). Fails only if there is no such memory. */
bool trial_walk(const event_list *list, const pmu_facts *pmus, size_t bytes, size_t steps,
                event_trial trials[EVENTS_MAX], problem *why);

#endif
