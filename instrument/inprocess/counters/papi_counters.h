/* Counts events in the calling thread through PAPI, with one event set for each PAPI component.
 *
 * Invariant: no set is multiplexed, so an event that does not fit beside those before it is refused
 * and the rest go on. Sets run from start to close and are only ever read, which costs no system
 * call where the CPU allows rdpmc. The caller keeps add, start and close from overlapping. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_PAPI_COUNTERS_H
#define INSTRUMENT_INPROCESS_COUNTERS_PAPI_COUNTERS_H

#include "instrument/inprocess/counters/events.h"
#include "instrument/inprocess/counters/pmu.h"

typedef struct {
    int component;
    int handle;
    size_t count;
    size_t events[EVENTS_MAX]; /* the caller's number for each */
    long long last[EVENTS_MAX];
} papi_set;

/* Start from zero. */
typedef struct {
    size_t count;
    papi_set sets[EVENTS_MAX];
    size_t descriptors[EVENTS_MAX]; /* by event: one for each of the CPU's counters that it takes */
} papi_counters;

/* `event` is the caller's number for it, below EVENTS_MAX. */
bool papi_counters_add(papi_counters *counters, const char *name, size_t event,
                       const pmu_facts *pmus, problem *why);

bool papi_set_start(papi_set *set, problem *why);

/* Sets counts[event] to each event's count since the last call. With null `counts` it only starts a
 * new interval. */
bool papi_set_lap(papi_set *set, int64_t *counts, problem *why);

void papi_counters_close(papi_counters *counters);

/* Call as a thread ends, or PAPI takes a later thread with the same id for this one. */
void papi_forget_thread(void);

/* Whether PAPI can count this CPU's events at all; if not, the cause and the cure. */
bool papi_knows_cpu(const pmu_facts *pmus, problem *why);

/* Such as "7.0.0". */
const char *papi_version(void);

#endif
