/* The idle worker's side of the board: it claims a piece of the posted loop, and makes a task that
 * will run it.
 *
 * Invariant: the task belongs to the loop's run like a future that was forked there and released.
 * That run cannot end meanwhile, since the loop's owner waits for the piece. */
#ifndef RUNTIME_SHARING_VOLUNTEER_H
#define RUNTIME_SHARING_VOLUNTEER_H

#include "runtime/sharing/board.h"

/* The sleepers that a loop's owner wakes, and then each helper. */
enum { WSF_RECRUITS = 2 };

/* Whether wsf_volunteer has anything to try. Part of a sleeper's last look. */
static inline bool wsf_volunteer_wanted(const wsf_worker *worker) {
    const wsf_board *board = wsf_board_of(worker->runtime);
    if (!board) {
        return false;
    }
    const wsf_share *own = &board->shares[worker->id];
    /* A sleeper's fence comes before this, and pairs with the waker's after a post. */
    return own->searching ||
           atomic_load_explicit(&board->ticket, memory_order_relaxed) != own->seen;
}

/* Whether the worker has taken part in a loop that is a whole run, and not yet let go of it. */
static inline bool wsf_volunteer_ends_run(const wsf_worker *worker) {
    const wsf_share *own = &wsf_board_of(worker->runtime)->shares[worker->id];
    return own->searching && own->seen & WSF_TICKET_IS_RUN;
}

/* For a worker in no scope, if wanted. Returns a future to start at once, in the scope that it has
 * entered, or else 0 when the loop has nothing left for it. */
wsf_entry wsf_volunteer(wsf_worker *worker);

#endif
