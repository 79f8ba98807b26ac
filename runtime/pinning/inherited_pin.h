/* Frees the threads that tasks start. Each inherits its worker's one CPU, and a library's thread
 * pool would stay on it for good.
 *
 * Such a thread is known by what else it inherits: it has both the mask and the name of a worker's
 * thread. One that has changed either is left as it chose to be. The caller of wsf_run has a name
 * of the program's own, so for worker 0 the thread must also be younger than the run. */
#ifndef RUNTIME_PINNING_INHERITED_PIN_H
#define RUNTIME_PINNING_INHERITED_PIN_H

#include "runtime/worker/worker.h"

/* Of the thread that plays worker 0. */
struct wsf_pinning {
    int64_t put_off_at; /* 0 once it has been tried */
    bool pinned;
    long threads_before; /* of the process, when it was pinned */
    wsf_cpus before;
};

/* Every runtime is listed while it has threads, so that none takes another's workers for heirs. */
void wsf_inherited_pins_watch(wsf_runtime *runtime);
void wsf_inherited_pins_forget(const wsf_runtime *runtime);

/* In a child of fork(). */
void wsf_inherited_pins_forget_all(void);

/* By a worker's new thread, before it is pinned. */
void wsf_inherited_pins_name_thread(wsf_worker *worker);

/* By a worker that is about to sleep, or to stop playing worker 0. Mostly one system call. */
void wsf_inherited_pins_undo(wsf_worker *worker);

#endif
