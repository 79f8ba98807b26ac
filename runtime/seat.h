/* Runs that are started outside a task. Worker 0 has no thread of its own: it is a seat that one of
 * the threads inside wsf_run occupies, so a run starts and ends with no hand-over between threads.
 *
 * Invariant: the seated thread runs only tasks of its own run. When worker 0 comes by a task of
 * another run, the seat passes to that run's caller. So no call is held up by other runs' tasks. */
#ifndef RUNTIME_SEAT_H
#define RUNTIME_SEAT_H

#include "runtime/worker.h"

int wsf_seat_run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result);

/* The root of a run whose caller found the seat taken, or 0. */
wsf_entry wsf_seat_take_submitted(wsf_runtime *runtime);

/* By the worker that found the scope finished. */
void wsf_seat_finish(wsf_worker *worker, wsf_scope *scope);

/* By an idle worker: worker 0 makes up for pinning that was put off, if the run has proved long. */
void wsf_seat_pin_late(wsf_worker *worker, int64_t now);

#endif
