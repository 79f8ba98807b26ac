/* The file descriptors that counters take, one or more for each event in each thread.
 *
 * Invariant: of the descriptors that were free when it was first asked, half stay the program's. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_DESCRIPTORS_H
#define INSTRUMENT_INPROCESS_COUNTERS_DESCRIPTORS_H

#include <stdbool.h>
#include <stddef.h>

/* How many of `wanted` may be opened. It raises the soft limit if it must and can. */
size_t descriptors_allow(size_t wanted);

/* Whether not even one more can be opened. */
bool descriptors_run_out(void);

/* Marks every perf_event descriptor close-on-exec, which PAPI does not do for its own. Otherwise a
 * thread's counters would stay on the PMU after an exec, and each child would inherit them all. */
void descriptors_close_counters_on_exec(void);

#endif
