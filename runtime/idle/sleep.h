/* Sleeping and waking, with no lost wake-up and no fence in a quick push.
 *
 * As in Go's scheduler, a few idle workers search, and the others sleep. New work wakes a sleeper
 * only if nobody searches, and the last searcher to find work wakes the next. The last to give up
 * trips every deque's push limit, fences the owners with membarrier, and looks at the deques once
 * more. So a push is either seen by that last look, or sees the tripped limit and wakes somebody.
 *
 * Invariant: while anyone sleeps, somebody searches, or every limit is tripped and no work waits.
 * tests/models/sleep.pml checks this protocol. */
#ifndef RUNTIME_IDLE_SLEEP_H
#define RUNTIME_IDLE_SLEEP_H

#include "runtime/worker/worker.h"

/* Both return, with the worker counted as searching, when there may be something to do. */

/* After a search that found nothing. */
void wsf_sleep(wsf_worker *worker);

/* In place of a search: spins where it disturbs nobody for as long as a search lasts, then sleeps.
 */
void wsf_stand_by(wsf_worker *worker);

#endif
