/* One thread's counters for a list of events, whichever interface each needs.
 *
 * Invariant: every event stands or falls by itself. Once one has a fault it keeps it, and its
 * counts mean nothing. Only the thread that opened the counters uses them. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_THREAD_COUNTERS_H
#define INSTRUMENT_INPROCESS_COUNTERS_THREAD_COUNTERS_H

#include "instrument/inprocess/counters/kernel_counter.h"
#include "instrument/inprocess/counters/papi_counters.h"

typedef struct {
    size_t count;
    uint32_t faulty;   /* a bit for each event */
    uint32_t hardware; /* likewise: it is open on the PMU */
    problem faults[EVENTS_MAX];
    papi_counters papi;
    kernel_counter kernel[EVENTS_MAX];
} thread_counters;

/* The events whose bits are set in `skipped` are not opened, and have a fault with no text. `pmus`
 * must outlive the counters. */
void thread_counters_open(thread_counters *counters, const event_list *list, uint32_t skipped,
                          const pmu_facts *pmus);

/* Fills `counts` with each event's count since the last call. With null `counts` it only starts a
 * new interval. */
void thread_counters_lap(thread_counters *counters, int64_t counts[EVENTS_MAX]);

/* Why the event has no count, or null if it has one. */
const char *thread_counters_fault(const thread_counters *counters, size_t event);

void thread_counters_close(thread_counters *counters);

#endif
