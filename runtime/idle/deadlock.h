/* Reports a run that can never finish: every worker is asleep, so every task that is left waits.
 *
 * Only another thread could change that, by fulfilling a promise. So the deadlock is certain if the
 * process has no other thread, or if tasks wait for each other. Any other wait gets one warning, or
 * is reported after WSF_DEADLOCK_MS if that is set. */
#ifndef RUNTIME_IDLE_DEADLOCK_H
#define RUNTIME_IDLE_DEADLOCK_H

#include "runtime/worker/worker.h"

/* By a worker that has fallen asleep. Returns once it is roused or not all workers sleep. */
void wsf_deadlock_watch(wsf_worker *worker);

#endif
