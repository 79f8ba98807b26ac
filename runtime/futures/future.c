#include "runtime/futures/future.h"

#include "runtime/futures/scope.h"
#include "runtime/futures/state.h"
#include "runtime/worker/observe.h"

#include <string.h>

static _Noreturn __attribute__((cold, noinline)) void fail_ended(const char *function,
                                                                 const void *site) {
    wsf_fail("%s at %s was given a handle that has ended: it was touched or released already, or "
             "its run has returned; use wsf_get to read a future more than once",
             function, wsf_place_of_call(site).text);
}

static _Noreturn __attribute__((cold, noinline)) void fail_zeroed(const char *function,
                                                                  const void *site) {
    wsf_fail("%s at %s was given a zeroed handle; use one that wsf_fork or wsf_promise "
             "returned",
             function, wsf_place_of_call(site).text);
}

static inline uint64_t load_state(wsf_future future, const char *function, const void *site) {
    if (!future.slot_) {
        fail_zeroed(function, site);
    }
    /* Acquire: pairs with the releases in replace_state and publish, for the waiters and the value.
     */
    uint64_t state = atomic_load_explicit(&future.slot_->state, memory_order_acquire);
    if (wsf_tag_of(state) != future.tag_) {
        fail_ended(function, site);
    }
    return state;
}

uint64_t wsf_future_state(wsf_future future, const char *function, const void *site) {
    uint64_t state = load_state(future, function, site);
    if (state & WSF_RELEASED) {
        fail_ended(function, site);
    }
    return state;
}

/* Locks the slot and returns its state from before; a ready slot is left unlocked. */
static inline uint64_t lock_unless_ready(wsf_future future, const char *function,
                                         const void *site) {
    for (unsigned turns = 0;; wsf_spin(&turns)) {
        uint64_t state = load_state(future, function, site);
        WSF_RACY_POINT();
        if ((state & WSF_READY_) ||
            (!(state & WSF_LOCKED) &&
             atomic_compare_exchange_weak_explicit(&future.slot_->state, &state, state | WSF_LOCKED,
                                                   memory_order_acquire, memory_order_relaxed))) {
            return state;
        }
    }
}

/* An exchange, since a task that misuses the handle may have ended it without the lock. */
static void replace_state(wsf_slot *slot, uint64_t expected, uint64_t state, const char *function,
                          const void *site) {
    WSF_RACY_POINT();
    if (!atomic_compare_exchange_strong_explicit(&slot->state, &expected, state,
                                                 memory_order_acq_rel, memory_order_relaxed)) {
        fail_ended(function, site);
    }
}

static void end_ready(wsf_worker *worker, wsf_future future, const char *function,
                      const void *site) {
    replace_state(future.slot_, future.tag_ | WSF_READY_, future.tag_ + WSF_GENERATION_, function,
                  site);
    wsf_slot_pool_free(worker, future.slot_);
}

void wsf_future_deliver(const wsf_waiter *waiter, void *value) {
    if (waiter->bytes == sizeof(uint64_t)) {
        memcpy(waiter->result, value, sizeof(uint64_t)); /* the commonest size, without a call */
    } else if (waiter->bytes) {
        memcpy(waiter->result, value, waiter->bytes);
    } else {
        *(void **)waiter->result = value;
    }
}

void wsf_future_collect(wsf_worker *worker, const wsf_waiter *waiter) {
    wsf_slot *slot = waiter->future.slot_;
    wsf_sanitizer_acquire(slot);
    wsf_future_deliver(waiter, *wsf_slot_word(slot));
    if (!waiter->touches) {
        /* If the handle was ended under us, what we read may be the next user's. */
        load_state(waiter->future, "wsf_get", waiter->site);
    } else if (wsf_slot_pool_is_own(worker, slot->pool)) {
        wsf_future_end(worker, waiter->future);
    } else {
        end_ready(worker, waiter->future, "wsf_touch", waiter->site);
    }
}

void wsf_future_end(wsf_worker *worker, wsf_future future) {
    atomic_store_explicit(&future.slot_->state, future.tag_ + WSF_GENERATION_,
                          memory_order_relaxed);
    wsf_slot_pool_free(worker, future.slot_);
}

static void require_same_runtime(const wsf_worker *worker, const wsf_slot *slot,
                                 const char *function, const void *site) {
    if (slot->pool->scope->runtime != worker->runtime) {
        wsf_fail("%s at %s was given a future of another runtime; use a future only in the runtime "
                 "that made it",
                 function, wsf_place_of_call(site).text);
    }
}

uint32_t wsf_future_enqueue(wsf_worker *worker, wsf_waiter *waiter) {
    wsf_slot *slot = waiter->future.slot_;
    const char *function = wsf_waiter_function(waiter);
    const void *site = waiter->site;
    uint64_t state = lock_unless_ready(waiter->future, function, site);
    if (state & WSF_READY_) {
        wsf_future_collect(worker, waiter);
        return 0;
    }
    uint64_t touched = waiter->touches ? WSF_TOUCHED : 0;
    if (state & (WSF_RELEASED | touched)) {
        fail_ended(function, site);
    }
    require_same_runtime(worker, slot, function, site);
    wsf_waiter **waiters = wsf_slot_waiters(slot);
    waiter->next = state & WSF_WAITED_FOR ? *waiters : NULL;
    uint32_t rank = waiter->rank = waiter->next ? waiter->next->rank + 1 : 1;
    *waiters = waiter;
    wsf_sanitizer_release(waiter);
    /* From here on another worker may resume the task, and the waiter is not ours to read. */
    if (state == wsf_tag_of(state)) {
        replace_state(slot, state | WSF_LOCKED, state | WSF_WAITED_FOR | touched, function, site);
    } else {
        /* No inline touch takes a slot with flags. Release: as in replace_state. */
        atomic_store_explicit(&slot->state, state | WSF_WAITED_FOR | touched, memory_order_release);
    }
    return rank;
}

/* The slot is locked, and had `state` before. */
static wsf_waiter *publish(wsf_worker *worker, wsf_slot *slot, uint64_t state, void *value) {
    wsf_waiter *waiters = state & WSF_WAITED_FOR ? *wsf_slot_waiters(slot) : NULL;
    for (wsf_waiter *waiter = waiters; waiter; waiter = waiter->next) {
        wsf_sanitizer_acquire(waiter);
        wsf_future_deliver(waiter, value);
    }
    WSF_RACY_POINT();
    if (state & (WSF_TOUCHED | WSF_RELEASED)) {
        wsf_future_end(worker, (wsf_future){slot, wsf_tag_of(state)});
        return waiters;
    }
    *wsf_slot_word(slot) = value;
    wsf_sanitizer_release(slot);
    /* Release: pairs with the acquires in load_state and wsf_take_. */
    atomic_store_explicit(&slot->state, wsf_tag_of(state) | WSF_READY_, memory_order_release);
    return waiters;
}

wsf_waiter *wsf_future_complete(wsf_worker *worker, wsf_slot *slot, void *value) {
    /* Acquire: pairs with the releases in wsf_future_enqueue and replace_state. */
    uint64_t state = atomic_load_explicit(&slot->state, memory_order_acquire);
    /* Once its handle is ending, whoever else locks the slot does so only to report a misuse. */
    if ((state & WSF_LOCKED) || !(state & (WSF_TOUCHED | WSF_RELEASED))) {
        wsf_future self = {slot, wsf_tag_of(state)};
        state = lock_unless_ready(self, "the end of a future", NULL);
    }
    return publish(worker, slot, state, value);
}

void wsf_future_require_open(wsf_future promise, const void *site) {
    wsf_slot *slot = promise.slot_;
    if (slot &&
        wsf_tag_of(atomic_load_explicit(&slot->state, memory_order_relaxed)) != promise.tag_) {
        wsf_fail("wsf_fulfill at %s was given a handle that has ended: the promise is being "
                 "fulfilled twice, or its run has returned; fulfill a promise once, within its run",
                 wsf_place_of_call(site).text);
    }
    load_state(promise, "wsf_fulfill", site);
}

wsf_waiter *wsf_future_fulfill(wsf_worker *worker, wsf_future promise, void *value,
                               const void *site) {
    wsf_slot *slot = promise.slot_;
    wsf_observe_event(worker, WSF_EVENT_FULFILL, slot, site);
    uint64_t state = lock_unless_ready(promise, "wsf_fulfill", site);
    if (!(state & WSF_PROMISED)) {
        wsf_fail(wsf_slot_function(slot)
                     ? "wsf_fulfill at %s was given a forked future, which is not a promise; "
                       "fulfill only what wsf_promise returned"
                     : "a promise was fulfilled twice, the second time at %s; call "
                       "wsf_fulfill once for each promise",
                 wsf_place_of_call(site).text);
    }
    return publish(worker, slot, state, value);
}

static __attribute__((noinline)) void release_at(wsf_future future, const void *site) {
    wsf_worker *worker = wsf_worker_of_task("wsf_release", site);
    uint64_t state = lock_unless_ready(future, "wsf_release", site);
    if (worker->observer.release) {
        worker->observer.release(worker->observer_context, wsf_slot_name(future.slot_));
    }
    if (state & WSF_READY_) {
        wsf_sanitizer_acquire(future.slot_);
        end_ready(worker, future, "wsf_release", site);
    } else if (state & (WSF_TOUCHED | WSF_RELEASED)) {
        fail_ended("wsf_release", site);
    } else {
        replace_state(future.slot_, state | WSF_LOCKED, state | WSF_RELEASED, "wsf_release", site);
    }
}

/* An unwatched task's own future needs no lock, unless somebody waits for it. */
static inline bool release_quickly(struct wsf_hot_ *hot, wsf_future future) {
    wsf_slot *slot = future.slot_;
    /* Acquire: as in wsf_take_. */
    uint64_t state = atomic_load_explicit(&slot->state, memory_order_acquire);
    if (slot->pool != hot->pool) {
        return false;
    }
    if (state == (future.tag_ | WSF_READY_)) {
        wsf_end_handle_(hot, future);
        return true;
    }
    WSF_RACY_POINT();
    /* Release: whoever ends the future (acquire in wsf_future_complete) goes on to free the slot.
     */
    return state == future.tag_ &&
           atomic_compare_exchange_strong_explicit(&slot->state, &state, state | WSF_RELEASED,
                                                   memory_order_release, memory_order_relaxed);
}

void wsf_release(wsf_future future) {
    void *dropped = NULL;
    future.tag_ &= ~WSF_PACKED_;
    if (!future.slot_ ||
        !(release_quickly(wsf_current_(), future) || wsf_touch_small_(future, &dropped))) {
        release_at(future, __builtin_return_address(0));
    }
}
