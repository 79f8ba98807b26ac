#include "runtime/idle/run_queue.h"

#include "runtime/futures/scope.h"
#include "runtime/worker/wake.h"

/* Relaxed: the lock orders the queue itself, and the fences in wake.c and sleep.c the wake-up. */
static void set_queued(wsf_runtime *runtime) {
    atomic_store_explicit(&runtime->queued, runtime->first_root || runtime->first_waiter,
                          memory_order_relaxed);
}

void wsf_run_queue_add_root(wsf_scope *scope) {
    wsf_runtime *runtime = scope->runtime;
    scope->next_queued = NULL;
    *(runtime->first_root ? &runtime->last_root->next_queued : &runtime->first_root) = scope;
    runtime->last_root = scope;
    set_queued(runtime);
}

void wsf_run_queue_resume(wsf_runtime *runtime, wsf_waiter *latest_first) {
    wsf_waiter *latest = latest_first;
    wsf_waiter *earliest = NULL;
    while (latest_first) {
        wsf_waiter *waiter = latest_first;
        latest_first = waiter->next;
        waiter->next = earliest;
        earliest = waiter;
    }
    pthread_mutex_lock(&runtime->lock);
    *(runtime->first_waiter ? &runtime->last_waiter->next : &runtime->first_waiter) = earliest;
    runtime->last_waiter = latest;
    set_queued(runtime);
    pthread_mutex_unlock(&runtime->lock);
    WSF_RACY_POINT();
    wsf_wake_searcher(runtime);
}

wsf_entry wsf_run_queue_take(wsf_worker *worker) {
    wsf_runtime *runtime = worker->runtime;
    if (!atomic_load_explicit(&runtime->queued, memory_order_relaxed)) {
        return 0;
    }
    wsf_entry entry = 0;
    pthread_mutex_lock(&runtime->lock);
    if (runtime->first_waiter) {
        entry = wsf_entry_of(WSF_ENTRY_WAITER, runtime->first_waiter);
        runtime->first_waiter = runtime->first_waiter->next;
        worker->step.origin = WSF_ORIGIN_OUTSIDE;
    } else if (runtime->first_root) {
        entry = wsf_entry_of(WSF_ENTRY_FUTURE, &runtime->first_root->root);
        runtime->first_root = runtime->first_root->next_queued;
    }
    set_queued(runtime);
    pthread_mutex_unlock(&runtime->lock);
    return entry;
}

void wsf_run_queue_unlock_and_signal(wsf_scope *scope) {
    /* Relaxed: the caller reads it, and what it stands for, under the lock. */
    atomic_fetch_add_explicit(&scope->signal, 1, memory_order_relaxed);
    pthread_mutex_unlock(&scope->runtime->lock);
    wsf_futex_wake(&scope->signal);
}

void wsf_run_queue_finish(wsf_worker *worker, wsf_scope *scope) {
    wsf_runtime *runtime = worker->runtime;
    if (worker->until == &scope->finished) {
        atomic_store_explicit(&scope->finished, true, memory_order_release);
        return;
    }
    pthread_mutex_lock(&runtime->lock);
    /* Release: pairs with the acquires in has_finished and wsf_idle_find_work. */
    atomic_store_explicit(&scope->finished, true, memory_order_release);
    if (runtime->leader != scope) {
        wsf_run_queue_unlock_and_signal(scope);
        return;
    }
    pthread_mutex_unlock(&runtime->lock);
    wsf_wake(runtime->workers[0]);
}
