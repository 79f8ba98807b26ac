/* Sleeping and waking, with no lost wake-up and no fence in a push.
 *
 * A worker first counts itself asleep, then trips every deque's push limit, fences every worker
 * with membarrier, and looks at the deques once more. So a push is either seen by that last look,
 * or sees the tripped limit and wakes somebody. Invariant: while anyone is asleep, every limit is
 * tripped or its owner is about to check. tests/models/sleep.pml checks this protocol. */
#ifndef RUNTIME_IDLE_SLEEP_H
#define RUNTIME_IDLE_SLEEP_H

#include "runtime/worker/worker.h"

/* Returns when there may be something to do. */
void wsf_sleep(wsf_worker *worker);

#endif
