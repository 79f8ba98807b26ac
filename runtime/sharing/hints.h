/* Gives a recorded wsf_loop the placement of a shared one, with plain forks and steals: an entry
 * of a deque is kept, for a moment, for the worker whose share it holds.
 *
 * Invariant: these are hints, which only decide which deque an idle worker turns to. Each expires,
 * and one that is read half-written costs some locality and nothing else. So all are relaxed. */
#ifndef RUNTIME_SHARING_HINTS_H
#define RUNTIME_SHARING_HINTS_H

#include "runtime/sharing/board.h"

/* Keeps the worker's next push for `thief` until that time, and calls for it unless it is the
 * worker itself. */
void wsf_hint_keep_push(wsf_worker *worker, int thief, int64_t until);

/* The victim that an idle worker should turn to in place of a random one; -1 if that one's top
 * entry is kept for another. */
int wsf_hint_victim(const wsf_worker *worker, int random_victim);

/* By a worker as it begins to look for work, and once it has some. */
static inline void wsf_hint_note_idle(const wsf_worker *worker, bool idle) {
    wsf_board *board = worker->observer.step ? wsf_board_of(worker->runtime) : NULL;
    if (board) {
        atomic_store_explicit(&board->shares[worker->id].idle, idle, memory_order_relaxed);
    }
}

/* Whether that worker would come for an entry. */
bool wsf_hint_is_idle(const wsf_board *board, int worker);

#endif
