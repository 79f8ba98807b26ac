/* Counts one event in the calling thread's user-space code, through perf_event_open.
 *
 * Invariant: a count covers its whole interval or is refused. Nothing is scaled up from the part of
 * the time for which the kernel had the event on a counter. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_KERNEL_COUNTER_H
#define INSTRUMENT_INPROCESS_COUNTERS_KERNEL_COUNTER_H

#include "instrument/inprocess/counters/pmu.h"

typedef struct {
    const char *name; /* as `perf list` spells it; null for a raw code */
    uint32_t type;
    uint64_t config;
} kernel_event;

/* What read() gives for one descriptor. */
typedef struct {
    uint64_t count;
    uint64_t enabled_ns;
    uint64_t running_ns;
} kernel_reading;

/* A CPU with several kinds of core needs a descriptor for each kind. */
typedef struct {
    size_t count;
    int descriptors[PMU_MAX];
    kernel_reading last[PMU_MAX];
    const pmu_facts *pmus;
    bool partial; /* the last lap failed only because it did not cover its interval */
} kernel_counter;

/* Knows the generic names, in any letter case, and raw codes such as r412e. */
bool kernel_event_find(const char *name, kernel_event *event);

bool kernel_event_is_hardware(const kernel_event *event);

struct perf_event_attr;

/* Opens the event for the calling thread's user-space code, once for each kind of core that has it.
 * `shape` holds the caller's other attributes. Returns the number of descriptors, 0 on failure. */
size_t kernel_event_open(const kernel_event *event, const struct perf_event_attr *shape,
                         const pmu_facts *pmus, int descriptors[PMU_MAX], problem *why);

/* `pmus` must outlive the counter. */
bool kernel_counter_open(kernel_counter *counter, const kernel_event *event, const pmu_facts *pmus,
                         problem *why);

/* Gives the count since the last call. With a null `count` it only starts a new interval. */
bool kernel_counter_lap(kernel_counter *counter, int64_t *count, problem *why);

/* A zeroed counter may be closed too. */
void kernel_counter_close(kernel_counter *counter);

/* The count between two readings of `pmus` descriptors, if together they counted all the time. */
bool kernel_count_between(const kernel_reading *before, const kernel_reading *after, size_t pmus,
                          int64_t *count, problem *why);

#endif
