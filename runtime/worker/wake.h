/* Wakes sleeping workers. idle/sleep.h has the sleeper's side, and the protocol. */
#ifndef RUNTIME_WORKER_WAKE_H
#define RUNTIME_WORKER_WAKE_H

#include "runtime/worker/worker.h"

/* Whoever changes `asleep` from 1 to 0, the sleeper or a waker, takes it off the count. */
bool wsf_sleep_claim(wsf_worker *sleeper);

/* By a worker that stops searching. Several pushes may have woken it, and it has taken one entry.
 */
void wsf_sleep_pass_on(const wsf_worker *worker);

/* After a change that a sleeper's last look would see. */
void wsf_sleep_wake(wsf_worker *sleeper);
void wsf_sleep_wake_any(wsf_runtime *runtime);

/* Whether the last look would find anything. */
bool wsf_sleep_sees_work(const wsf_worker *worker);

#endif
