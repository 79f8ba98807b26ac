/* Reports a run that can never finish: every worker is asleep, so every task that is left waits.
 *
 * Only a new run could change that. If the process has no thread that might start one, the deadlock
 * is certain; otherwise it is reported after WSF_DEADLOCK_MS. */
#ifndef RUNTIME_IDLE_DEADLOCK_H
#define RUNTIME_IDLE_DEADLOCK_H

#include "runtime/worker/worker.h"

/* By the last worker to fall asleep. Sleeps, and returns if any worker is woken. */
void wsf_deadlock_watch(wsf_worker *worker);

#endif
