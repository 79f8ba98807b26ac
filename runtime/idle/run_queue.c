#include "runtime/idle/run_queue.h"

#include "runtime/futures/scope.h"
#include "runtime/worker/wake.h"

void wsf_run_queue_add(wsf_runtime *runtime, wsf_scope *scope) {
    wsf_scope *last = atomic_load_explicit(&runtime->submitted, memory_order_relaxed);
    scope->next_submitted = NULL;
    if (!last) {
        atomic_store_explicit(&runtime->submitted, scope, memory_order_relaxed);
    } else {
        while (last->next_submitted) {
            last = last->next_submitted;
        }
        last->next_submitted = scope;
    }
    wsf_sleep_wake_any(runtime);
}

wsf_entry wsf_run_queue_take(wsf_runtime *runtime) {
    if (!atomic_load_explicit(&runtime->submitted, memory_order_relaxed)) {
        return 0;
    }
    pthread_mutex_lock(&runtime->lock);
    wsf_scope *scope = atomic_load_explicit(&runtime->submitted, memory_order_relaxed);
    if (scope) {
        atomic_store_explicit(&runtime->submitted, scope->next_submitted, memory_order_relaxed);
    }
    pthread_mutex_unlock(&runtime->lock);
    return scope ? wsf_entry_of(WSF_ENTRY_FUTURE, &scope->root) : 0;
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
    bool leads = runtime->leader == scope;
    pthread_cond_broadcast(&runtime->changed);
    pthread_mutex_unlock(&runtime->lock);
    if (leads) {
        wsf_sleep_wake(runtime->workers[0]);
    }
}
