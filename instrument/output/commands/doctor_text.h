/* What `wsf doctor` prints.
 *
 * Invariant: an event that does not count is shown with its cause. */
#ifndef INSTRUMENT_OUTPUT_COMMANDS_DOCTOR_TEXT_H
#define INSTRUMENT_OUTPUT_COMMANDS_DOCTOR_TEXT_H

#include "instrument/base/host/host.h"
#include "instrument/inprocess/counters/trial.h"

#include <stdio.h>

typedef struct {
    event_list list;
    event_trial trials[EVENTS_MAX];
} tried_events;

/* The machine, the runtime and the PMU. */
void doctor_write_machine(FILE *out, const host *machine, const host_placement *placement,
                          const pmu_facts *pmus, const char *papi);

/* Events that have been tried on a walk. */
void doctor_write_trials(FILE *out, const char *title, const tried_events *tried);

/* What `wsf compare` counts when no events are named, in the order of the default roles. */
void doctor_write_defaults(FILE *out, const tried_events *tried);

#endif
