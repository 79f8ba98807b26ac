/* What a process that is not being recorded measures of its runs, and the file that carries it:
 * WSF_REPORT, to which each process appends one line of JSON.
 *
 * Invariant: a figure that could not be had is NaN, and a count that is NaN has a reason. */
#ifndef INSTRUMENT_INPROCESS_METER_MEASUREMENT_H
#define INSTRUMENT_INPROCESS_METER_MEASUREMENT_H

#include "instrument/inprocess/counters/events.h"

#include <stdint.h>
#include <wsf.h>

typedef struct {
    uint64_t processes;
    uint64_t runs;     /* those begun outside a task */
    int workers;       /* 0 if the runs differ */
    wsf_policy policy; /* WSF_POLICY_DEFAULT if the runs differ */
    double seconds;    /* with at least one run under way */
    double forks;
    double steals;
    double waited; /* seconds in which a worker could run but had no CPU, over all workers */
    int cpus;      /* that the workers may use between them; 0 if unknown */
    event_list events;
    double counts[EVENTS_MAX]; /* over all workers */
    problem reasons[EVENTS_MAX];
    /* The count is NaN only because a zero cannot be told from a counter that never counts. It is a
     * true zero if the event is seen to count elsewhere. */
    bool silent[EVENTS_MAX];
} measurement;

typedef struct {
    int workers;
    int64_t counts[WSF_MAX_WORKERS][EVENTS_MAX];
} worker_counts;

/* Counts `runs` more runs, made under this configuration. */
void measurement_add_runs(measurement *self, uint64_t runs, int workers, wsf_policy policy);

bool measurement_append(const char *path, const measurement *self, const worker_counts *by_worker,
                        problem *why);

/* Adds up all the lines of the file. */
bool measurement_read(const char *path, measurement *total, problem *why);

#endif
