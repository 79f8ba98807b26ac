/* The meter's counts: WSF_EVENTS in every thread that plays a worker, added up by worker.
 *
 * Invariant: a thread counts only while it is an active worker, which is after it has been pinned.
 * A sum that lacks one thread is no count at all, and neither is a zero from a hardware event that
 * has never been seen to count. */
#ifndef INSTRUMENT_INPROCESS_METER_COUNTING_H
#define INSTRUMENT_INPROCESS_METER_COUNTING_H

#include "instrument/inprocess/meter/measurement.h"

/* Once in a process, before the rest. Chooses the events and tries them. */
bool counting_open(problem *why);

/* A runtime of so many workers is starting. Events that they cannot all have are given up. */
void counting_expect(int workers);

/* Open the calling thread's counters: on each of the runtime's own threads, and before each run. */
void counting_prepare_worker(void);
void counting_prepare_caller(void);

void counting_start(void);
void counting_stop(int worker);

/* What the caller has spent on reading its counters at the two ends of its run. */
double counting_caller_seconds(void);

/* At exit. Fills in the events and counts of `by_worker->workers` workers. `spoiled` is null, or
 * the reason why no count is whole. Leaves a descriptor free for the report, if it has any. */
void counting_finish(const char *spoiled, measurement *result, worker_counts *by_worker);

#endif
