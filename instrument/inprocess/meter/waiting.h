/* How long the workers waited for a CPU, and how many CPUs they may use, as the kernel has it.
 *
 * Invariant: nothing is read while a run's clock is going, but for a second caller's first run. */
#ifndef INSTRUMENT_INPROCESS_METER_WAITING_H
#define INSTRUMENT_INPROCESS_METER_WAITING_H

#include "instrument/inprocess/meter/measurement.h"

/* On each thread that plays a worker, before it does. A `caller` of wsf_run also does other things,
 * so its waiting counts in proportion to the time in runs. */
void waiting_enrol(bool caller);

/* Fills `waited` and `cpus`, given `seconds`. */
void waiting_finish(measurement *result);

#endif
