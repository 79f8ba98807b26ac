/* The events to count when none are named: misses at each of three cache levels, instructions and
 * cycles.
 *
 * Invariant: each is taken from the first source that has been seen to count it, PAPI before the
 * kernel. One that no source counts keeps its place in the list, with the reason. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_DEFAULTS_H
#define INSTRUMENT_INPROCESS_COUNTERS_DEFAULTS_H

#include "instrument/inprocess/counters/trial.h"

typedef enum {
    DEFAULT_L1,
    DEFAULT_L2,
    DEFAULT_L3,
    DEFAULT_INSTRUCTIONS,
    DEFAULT_CYCLES,
    DEFAULT_EVENTS
} default_role;

/* The list is in the order of the roles, and each event has been tried. */
void default_events(const pmu_facts *pmus, event_list *list, event_trial trials[EVENTS_MAX]);

/* Every event of one source that may be chosen, in the order of the roles. */
void default_candidates(event_source source, cpu_vendor vendor, event_list *list);

/* The kernel's event on which to sample misses: those that leave the core's own caches if it has
 * such an event, or else those of L1. */
bool default_sampled_event(const pmu_facts *pmus, counter_event *event, problem *why);

/* Such as "L1 misses". */
const char *default_role_name(default_role role);

#endif
