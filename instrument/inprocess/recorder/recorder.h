/* The part of the observer that WSF_TRACE switches on: records every run of the process.
 *
 * Invariant: recording never changes what the program computes or its exit status. A trace that
 * cannot be written is reported in one line, and any older file stays. */
#ifndef INSTRUMENT_INPROCESS_RECORDER_RECORDER_H
#define INSTRUMENT_INPROCESS_RECORDER_RECORDER_H

#include <wsf/observer.h>

/* Null only if WSF_TRACE_LIMIT is bad. The trace is finished when the process exits normally. */
const wsf_observer *recorder_open(const char *pattern);

#endif
