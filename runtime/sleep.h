/* Sleeping and waking, with no lost wake-up and no fence in a push.
 *
 * A worker first counts itself asleep, then trips every deque's push limit, fences every worker
 * with membarrier, and looks at the deques once more. So a push is either seen by that last look,
 * or sees the tripped limit and wakes somebody. Invariant: while anyone is asleep, every limit is
 * tripped or its owner is about to check. tests/models/sleep.pml checks this protocol. */
#ifndef RUNTIME_SLEEP_H
#define RUNTIME_SLEEP_H

#include "runtime/worker.h"

/* Returns when there may be something to do. */
void wsf_sleep(wsf_worker *worker);

/* By an owner that has pushed and set its limit again. */
void wsf_sleep_notice_push(wsf_worker *worker);

/* By a worker that stops searching. Several pushes may have woken it, and it has taken one entry.
 */
void wsf_sleep_pass_on(const wsf_worker *worker);

/* After a change that a sleeper's last look would see. */
void wsf_sleep_wake(wsf_worker *sleeper);
void wsf_sleep_wake_any(wsf_runtime *runtime);

/* Whether the last look would find anything. */
bool wsf_sleep_sees_work(const wsf_worker *worker);

#endif
