/* The part of the observer that WSF_REPORT switches on: it times the runs, counts WSF_EVENTS in
 * every worker, and appends a measurement to the file when the process exits.
 *
 * Invariant: it has no hook on a fork or a touch, so the runtime keeps its fast paths. Counters are
 * opened before the clock starts, and what they count between runs is left out. */
#ifndef INSTRUMENT_INPROCESS_METER_METER_H
#define INSTRUMENT_INPROCESS_METER_METER_H

#include <wsf/observer.h>

const wsf_observer *meter_open(const char *path);

#endif
