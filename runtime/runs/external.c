/* Worker 0 has no thread of its own: one of the threads inside wsf_run plays it, so a run starts
 * and ends with no hand-over between threads.
 *
 * Invariant: that thread runs only tasks of its own run. When worker 0 comes by a task of another
 * run, it is handed to that run's caller. So no call is held up by other runs' tasks. */
#include "runtime/runs/run.h"

#include "runtime/futures/scope.h"
#include "runtime/idle/activity.h"
#include "runtime/idle/run_queue.h"
#include "runtime/pinning/caller_pin.h"
#include "runtime/runs/overflow.h"
#include "runtime/scheduler/scheduler.h"
#include "runtime/worker/wake.h"

static void play_worker_0(wsf_runtime *runtime, wsf_scope *scope) {
    wsf_worker *worker = runtime->workers[0];
    struct wsf_pinning pinning;
    wsf_caller_pin(worker, &pinning);
    worker->until = &scope->finished;
    wsf_worker *earlier = wsf_worker_play(worker);
    wsf_schedule(worker, scope);
    wsf_deactivate(worker);
    wsf_worker_stop_playing(worker, earlier);
    wsf_caller_unpin(worker);
}

static bool has_finished(const wsf_scope *scope) {
    return atomic_load_explicit(&scope->finished, memory_order_acquire);
}

/* To the run whose task worker 0 holds, or else to any run that is still under way. Called and
 * returns with the lock held. */
static void hand_over(wsf_runtime *runtime) {
    wsf_entry held = runtime->workers[0]->next;
    wsf_scope *heir = held ? wsf_scope_of(held)->outermost : runtime->callers;
    while (heir && has_finished(heir)) {
        heir = heir->next;
    }
    runtime->leader = heir;
    if (heir) {
        wsf_run_queue_unlock_and_signal(heir);
        pthread_mutex_lock(&runtime->lock);
    }
}

static void join_callers(wsf_runtime *runtime, wsf_scope *scope) {
    scope->next = runtime->callers;
    runtime->callers = scope;
    wsf_count(&runtime->runs, 1);
    /* Pairs with the fence in sleep.c's warn_owners. */
    atomic_fetch_add_explicit(&runtime->runs_under_way, 1, memory_order_seq_cst);
    if (runtime->leader) {
        wsf_run_queue_add_root(scope);
    } else {
        runtime->leader = scope;
        runtime->workers[0]->next = wsf_entry_of(WSF_ENTRY_FUTURE, &scope->root);
    }
}

/* A steered worker may not sleep during a run. */
static void wake_workers(wsf_runtime *runtime, bool root_is_queued) {
    if (runtime->workers[0]->steered) {
        wsf_wake_some(runtime, runtime->settings.config.workers);
    } else if (root_is_queued) {
        wsf_wake_searcher(runtime);
    }
}

/* Called and returns with the lock held. */
static void see_through(wsf_runtime *runtime, wsf_scope *scope) {
    for (bool first = true; !has_finished(scope) || runtime->leader == scope; first = false) {
        bool leads = runtime->leader == scope;
        /* Relaxed: it changes only under the lock. */
        uint32_t signal = atomic_load_explicit(&scope->signal, memory_order_relaxed);
        pthread_mutex_unlock(&runtime->lock);
        if (first) {
            wake_workers(runtime, !leads);
        }
        if (leads) {
            play_worker_0(runtime, scope);
        } else {
            wsf_futex_wait(&scope->signal, signal, WSF_FOREVER);
        }
        pthread_mutex_lock(&runtime->lock);
        if (leads) {
            hand_over(runtime);
        }
    }
}

static void leave_callers(wsf_runtime *runtime, const wsf_scope *scope) {
    wsf_scope **link = &runtime->callers;
    while (*link && *link != scope) {
        link = &(*link)->next;
    }
    *link = scope->next;
    atomic_store_explicit(&runtime->runs_under_way,
                          atomic_load_explicit(&runtime->runs_under_way, memory_order_relaxed) - 1,
                          memory_order_release);
}

/* So that once the last wsf_run has returned, an observer has heard everything. */
static void await_cleanup(wsf_runtime *runtime) {
    /* Acquire: pairs with the release in wsf_worker_set_cleanup_due. */
    for (unsigned turns = 0;
         atomic_load_explicit(&runtime->cleanups_due, memory_order_acquire) > 0 &&
         !wsf_run_under_way(runtime);
         wsf_spin(&turns)) {
        for (int id = 1; turns == 0 && id < runtime->settings.config.workers; id++) {
            if (atomic_load_explicit(&runtime->workers[id]->cleanup_due, memory_order_relaxed)) {
                wsf_wake(runtime->workers[id]);
            }
        }
    }
}

static const wsf_scope *calling_run(void) {
    const wsf_slot_pool *pool = wsf_worker_here()->pool;
    return pool ? pool->scope->outermost : NULL;
}

/* Each run in the chain holds up a worker of the one before, perhaps its only one. */
static bool would_wait_for_itself(const wsf_runtime *runtime) {
    const wsf_scope *run = calling_run();
    while (run && run->runtime != runtime) {
        run = run->host;
    }
    return run != NULL;
}

/* Called and returns with the lock held. */
static wsf_scope *take_scope(wsf_runtime *runtime) {
    wsf_scope *scope = runtime->unused_scopes;
    if (scope) {
        runtime->unused_scopes = scope->next;
        scope->error = WSF_OK;
        return scope;
    }
    pthread_mutex_unlock(&runtime->lock);
    scope = wsf_scope_make_outermost(runtime);
    pthread_mutex_lock(&runtime->lock);
    return scope;
}

static int run_locked(wsf_runtime *runtime, wsf_fn root, void *arg, void **result) {
    wsf_scope *scope = take_scope(runtime);
    if (!scope) {
        return WSF_ENOMEM;
    }
    scope->root.fn = root;
    scope->root.word = arg;
    scope->outermost = scope;
    scope->host = calling_run();
    scope->caller = NULL;
    atomic_store_explicit(&scope->finished, false, memory_order_relaxed);
    join_callers(runtime, scope);
    see_through(runtime, scope);
    leave_callers(runtime, scope);
    int error = scope->error;
    if (result && !error) {
        *result = scope->root.word;
    }
    scope->next = runtime->unused_scopes;
    runtime->unused_scopes = scope;
    return error;
}

int wsf_external_run(wsf_runtime *runtime, wsf_fn root, void *arg, void **result) {
    const wsf_observer *observer = runtime->observer;
    if (would_wait_for_itself(runtime)) {
        wsf_complain("wsf_runtime_run refused a possible deadlock: a task of that runtime is "
                     "waiting for this run; let runtimes call each other in one direction only");
        return WSF_EBUSY;
    }
    if (!wsf_overflow_watch_thread()) {
        return WSF_ENOMEM;
    }
    atomic_fetch_add_explicit(&runtime->visitors, 1, memory_order_relaxed);
    if (observer->run_begin) {
        observer->run_begin(runtime->observer_context);
    }
    pthread_mutex_lock(&runtime->lock);
    int error = run_locked(runtime, root, arg, result);
    pthread_mutex_unlock(&runtime->lock);
    await_cleanup(runtime);
    if (observer->run_end) {
        wsf_stats totals = wsf_runtime_totals(runtime);
        observer->run_end(runtime->observer_context, &totals);
    }
    /* Release: pairs with the acquire in wsf_runtime_destroy. */
    atomic_fetch_sub_explicit(&runtime->visitors, 1, memory_order_release);
    return error;
}
