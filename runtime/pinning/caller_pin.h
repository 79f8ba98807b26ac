/* Pins the thread that plays worker 0 to that worker's CPU, for the length of its run. */
#ifndef RUNTIME_PINNING_CALLER_PIN_H
#define RUNTIME_PINNING_CALLER_PIN_H

#include "runtime/pinning/inherited_pin.h"

void wsf_caller_pin(wsf_worker *worker, struct wsf_pinning *pinning);
void wsf_caller_unpin(wsf_worker *worker);

/* By an idle worker: worker 0 makes up for pinning that was put off, if the run has proved long. */
void wsf_caller_pin_late(wsf_worker *worker);

#endif
