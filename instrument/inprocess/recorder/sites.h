/* Numbers the call sites of the process, and finds the module of each when it is first seen: the
 * module may be gone by the time the trace is finished.
 *
 * Invariant: any thread may call these; a number, once given, stays. */
#ifndef INSTRUMENT_INPROCESS_RECORDER_SITES_H
#define INSTRUMENT_INPROCESS_RECORDER_SITES_H

#include "instrument/trace/format/summary.h"

/* From 1; 0 if memory runs out. */
uint32_t site_number(const void *address);

/* The same for the site of an access, whose module stays loaded and is looked up at the end. It
 * calls neither malloc nor the loader, and must not be entered twice by one thread. It gives 0 to
 * sites after the first 131,072. */
uint32_t site_number_in_handler(uint64_t address);

/* Writes the summary with the sites and modules so far. */
void sites_write_summary(trace_summary summary, trace_sink *sink);

#endif
