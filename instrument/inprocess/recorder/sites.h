/* Numbers the call sites of the process, and finds the module of each when it is first seen: the
 * module may be gone by the time the trace is finished.
 *
 * Invariant: any thread may call these; a number, once given, stays. */
#ifndef INSTRUMENT_INPROCESS_RECORDER_SITES_H
#define INSTRUMENT_INPROCESS_RECORDER_SITES_H

#include "instrument/trace/format/summary.h"

/* From 1; 0 if memory runs out. */
uint32_t site_number(const void *address);

/* Writes the summary with the sites and modules so far. */
void sites_write_summary(trace_summary summary, trace_sink *sink);

#endif
