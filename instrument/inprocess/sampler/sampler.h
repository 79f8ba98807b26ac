/* The part of the observer that WSF_SAMPLES switches on. A monitor thread empties the workers'
 * rings, and looks for workers that are blocked.
 *
 * Invariant: unless a trace is recorded too, the runtime keeps its fast paths. */
#ifndef INSTRUMENT_INPROCESS_SAMPLER_SAMPLER_H
#define INSTRUMENT_INPROCESS_SAMPLER_SAMPLER_H

#include <wsf/observer.h>

const wsf_observer *sampler_open(const char *value);

#endif
