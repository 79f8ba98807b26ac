/* Tries events on a walk through memory, to see which of them really count.
 *
 * Invariant: each event is opened, read and closed just as it would be in a worker. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_TRIAL_H
#define INSTRUMENT_INPROCESS_COUNTERS_TRIAL_H

#include "instrument/inprocess/counters/events.h"
#include "instrument/inprocess/counters/pmu.h"

typedef struct {
    bool works;
    int64_t count;
    problem reason; /* if it does not work */
} event_trial;

/* Counts `steps` dependent loads, each to another cache line, that go round `bytes` of fresh memory
 * (a power of two, 64 at least). Fails only if there is no such memory. */
bool trial_walk(const event_list *list, const pmu_facts *pmus, size_t bytes, size_t steps,
                event_trial trials[EVENTS_MAX], problem *why);

#endif
