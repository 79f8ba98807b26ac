#include "runtime/scheduler/outside.h"

#include "runtime/futures/future.h"
#include "runtime/futures/scope.h"
#include "runtime/idle/run_queue.h"

void wsf_outside_fulfill(wsf_future promise, void *value, const void *site) {
    wsf_slot *slot = promise.slot_;
    /* Relaxed: it stays as it is for as long as the handle is open. */
    wsf_slot_pool *pool = atomic_load_explicit(&wsf_slab_of(slot)->owner, memory_order_relaxed);
    /* Once the value is out, its run may finish at any time. The lock holds that off, and after the
     * lock `fulfillers` keeps the runtime from being destroyed. */
    wsf_slot_pool_lock(pool);
    wsf_future_require_open(promise, site);
    wsf_runtime *runtime = pool->scope->runtime;
    /* Relaxed: whoever sees what we do to the slot, or takes the lock next, sees this too. */
    atomic_fetch_add_explicit(&runtime->fulfillers, 1, memory_order_relaxed);
    if (runtime->observer->outside_fulfill) {
        runtime->observer->outside_fulfill(runtime->observer_context, wsf_slot_name(slot), site);
    }
    wsf_waiter *waiters = wsf_future_fulfill(&wsf_outside, promise, value, site);
    wsf_slot_pool_unlock(&wsf_outside, pool);
    WSF_RACY_POINT();
    if (waiters) {
        wsf_run_queue_resume(runtime, waiters);
    }
    /* Release: pairs with the acquires in wsf_thread_pool_stop and in deadlock.c. */
    atomic_fetch_sub_explicit(&runtime->fulfillers, 1, memory_order_release);
}
