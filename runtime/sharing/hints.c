#include "runtime/sharing/hints.h"

#include "runtime/worker/wake.h"

static void give_hint(wsf_hint *hint, int worker, int64_t until) {
    atomic_store_explicit(&hint->worker, worker, memory_order_relaxed);
    atomic_store_explicit(&hint->until, until, memory_order_relaxed);
}

static int worker_of(const wsf_hint *hint, int64_t now, int otherwise) {
    return now < atomic_load_explicit(&hint->until, memory_order_relaxed)
               ? atomic_load_explicit(&hint->worker, memory_order_relaxed)
               : otherwise;
}

static wsf_hint *hint_for_entry(wsf_share *owner, const _Atomic int64_t *index) {
    return &owner->thieves[(uint64_t)atomic_load_explicit(index, memory_order_relaxed) %
                           WSF_HINTED_ENTRIES];
}

void wsf_hint_keep_push(wsf_worker *worker, int thief, int64_t until) {
    wsf_board *board = wsf_board_of(worker->runtime);
    give_hint(hint_for_entry(&board->shares[worker->id], &worker->deque.hot.bottom), thief, until);
    if (thief != worker->id) {
        give_hint(&board->shares[thief].victim, worker->id, until);
        wsf_wake(worker->runtime->workers[thief]);
    }
}

int wsf_hint_victim(const wsf_worker *worker, int random_victim) {
    wsf_board *board = wsf_board_of(worker->runtime);
    if (!board) {
        return random_victim;
    }
    int64_t now = wsf_now();
    int victim = worker_of(&board->shares[worker->id].victim, now, random_victim);
    const wsf_deque *deque = &worker->runtime->workers[victim]->deque;
    /* An entry that is pushed after this look may come with a hint. */
    if (wsf_deque_is_empty(deque)) {
        return -1;
    }
    const wsf_hint *top = hint_for_entry(&board->shares[victim], &deque->top);
    return worker_of(top, now, worker->id) == worker->id ? victim : -1;
}

bool wsf_hint_is_idle(const wsf_board *board, int worker) {
    return atomic_load_explicit(&board->shares[worker].idle, memory_order_relaxed);
}
