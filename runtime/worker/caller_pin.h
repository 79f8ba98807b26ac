/* Pins the thread that plays worker 0 to that worker's CPU, for the length of its run. */
#ifndef RUNTIME_WORKER_CALLER_PIN_H
#define RUNTIME_WORKER_CALLER_PIN_H

#include "runtime/worker/worker.h"

struct wsf_pinning {
    int64_t put_off_at; /* 0 once it has been tried */
    bool pinned;
    wsf_cpus before;
};

void wsf_caller_pin(wsf_worker *worker, struct wsf_pinning *pinning);

/* By an idle worker: worker 0 makes up for pinning that was put off, if the run has proved long. */
void wsf_caller_pin_late(wsf_worker *worker, int64_t now);

#endif
