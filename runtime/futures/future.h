/* The life of a future's slot: waited for, made ready, ended. Every misuse of a handle is caught
 * here.
 *
 * Whoever completes a future copies its value to each waiter, so a resumed task never looks at the
 * slot again, and the handle may end before the task runs. The inline paths change a state without
 * the lock only where no correct program can have another task using the handle.
 * tests/models/suspend.pml checks waiting against completing. */
#ifndef RUNTIME_FUTURES_FUTURE_H
#define RUNTIME_FUTURES_FUTURE_H

#include "runtime/futures/state.h"
#include "runtime/worker/entry.h"

/* The state of an open handle's slot, or else a failure that names `function` and `site`. */
uint64_t wsf_future_state(wsf_future future, const char *function, const void *site);

/* Copies a value to where the waiter wants it. */
void wsf_future_deliver(const wsf_waiter *waiter, void *value);

/* Gives the waiter the ready future's value, and ends the handle if it touches. */
void wsf_future_collect(wsf_worker *worker, const wsf_waiter *waiter);

/* Ends a handle that no other task may be using, and frees its slot. */
void wsf_future_end(wsf_worker *worker, wsf_future future);

/* Queues a task whose registers have been saved, and returns its rank. If the future is ready after
 * all, collects it and returns 0. */
uint32_t wsf_future_enqueue(wsf_worker *worker, wsf_waiter *waiter);

/* Fails unless the handle that wsf_fulfill was given is open. */
void wsf_future_require_open(wsf_future promise, const void *site);

/* Both return the waiters, latest first. A promise has passed that check, and for it `worker` may
 * be wsf_outside. */
wsf_waiter *wsf_future_complete(wsf_worker *worker, wsf_slot *slot, void *value);
wsf_waiter *wsf_future_fulfill(wsf_worker *worker, wsf_future promise, void *value,
                               const void *site);

/* The common case of a fulfill: an unwatched task's own promise, for which nobody waits. */
static inline bool wsf_future_fulfill_quickly(wsf_worker *worker, wsf_future promise, void *value) {
    wsf_slot *slot = promise.slot_;
    uint64_t state = promise.tag_ | WSF_PROMISED;
    const struct wsf_hot_ *hot = &worker->deque.hot;
    if (!slot || atomic_load_explicit(&slot->state, memory_order_relaxed) != state ||
        (WSF_UNLIKELY_(slot->pool != hot->small_pool) && slot->pool != hot->pool)) {
        return false;
    }
    WSF_RACY_POINT();
    /* Only a task can wait, so with one worker no waiter can have come meanwhile. Acquire: as in
     * lock_unless_ready. */
    if (atomic_load_explicit(&worker->deque.mode, memory_order_relaxed) != WSF_DEQUE_PRIVATE &&
        !atomic_compare_exchange_strong_explicit(&slot->state, &state, state | WSF_LOCKED,
                                                 memory_order_acquire, memory_order_relaxed)) {
        return false;
    }
    *wsf_slot_word(slot) = value;
    slot->next_promise = worker->last_promise;
    /* Release: pairs with the acquires in load_state and the inline touches. */
    atomic_store_explicit(&slot->state, promise.tag_ | WSF_READY_, memory_order_release);
    return true;
}

#endif
