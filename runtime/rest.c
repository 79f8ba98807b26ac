#include "runtime/rest.h"

#include "runtime/sleep.h"

/* Counts of stacks in one pool. */
enum { ORDINARY = 128, BURST = 2048 };

/* Within a burst, a busy worker trims each time that so many tasks have ended at home. */
enum { ENDS_BETWEEN_TRIMS = 4096 };

enum { TIDIER = 1 };
#define TIME_BEFORE_TIDYING (100 * WSF_MILLISECOND)

static void set_restless(wsf_worker *worker, bool restless) {
    if (atomic_load_explicit(&worker->restless, memory_order_relaxed) != restless) {
        atomic_store_explicit(&worker->restless, restless, memory_order_relaxed);
        /* Release: pairs with the acquires in tidy, and in seat.c's await_rest. */
        atomic_fetch_add_explicit(&worker->runtime->restless, restless ? 1 : -1,
                                  memory_order_release);
    }
}

static void note_surplus(wsf_worker *worker, const wsf_stack_pool *pool) {
    wsf_runtime *runtime = worker->runtime;
    if (pool->warm > BURST || runtime->settings.config.workers == 1) {
        worker->had_burst = true;
        set_restless(worker, true);
    } else if (!atomic_load_explicit(&runtime->untidy, memory_order_relaxed)) {
        atomic_store_explicit(&runtime->untidy, true, memory_order_relaxed);
        wsf_sleep_wake(runtime->workers[TIDIER]);
    }
}

const char *wsf_worker_refill(wsf_worker *worker, wsf_stack_pool *pool) {
    const char *why = wsf_stack_pool_refill(pool);
    if (!why && pool->warm > ORDINARY) {
        note_surplus(worker, pool);
    }
    return why;
}

void wsf_worker_give_stack(wsf_worker *worker, wsf_stack *stack) {
    wsf_stack_pool *pool = stack->pool;
    if (pool != &worker->stacks && pool != &worker->root_stacks) {
        wsf_stack_return(stack);
        return;
    }
    wsf_stack_put(stack);
    if (pool->warm > BURST && ++worker->stacks_since_trim >= ENDS_BETWEEN_TRIMS) {
        worker->stacks_since_trim = 0;
        wsf_stack_pool_trim(pool, BURST);
    }
}

void wsf_rest_end(wsf_worker *worker) {
    worker->active = true;
    if (worker->observer.step || worker->observer.worker_active) {
        set_restless(worker, true);
    }
    if (worker->observer.worker_active) {
        worker->observer.worker_active(worker->observer_context, true);
    }
}

/* Returns whether that many are all it has: the others may be held by suspended tasks. */
static bool keep_stacks(wsf_worker *worker, size_t keep) {
    wsf_stack_pool *pools[] = {&worker->stacks, &worker->root_stacks};
    bool within = true;
    for (size_t i = 0; i < 2; i++) {
        if (pools[i]->warm > keep) {
            wsf_stack_pool_trim(pools[i], keep);
        }
        within &= pools[i]->warm <= keep;
    }
    return within;
}

void wsf_rest(wsf_worker *worker) {
    if (worker->active && worker->observer.worker_active) {
        worker->observer.worker_active(worker->observer_context, false);
    }
    worker->active = false;
    if (worker->had_burst && wsf_run_under_way(worker->runtime)) {
        keep_stacks(worker, BURST);
    } else if (worker->had_burst) {
        worker->had_burst = !keep_stacks(worker, ORDINARY);
    }
    set_restless(worker, worker->had_burst);
}

/* The lock keeps runs from starting, and orders this after all that the last one did. */
static void tidy(wsf_runtime *runtime) {
    pthread_mutex_lock(&runtime->lock);
    if (!runtime->callers && atomic_load_explicit(&runtime->restless, memory_order_acquire) == 0) {
        for (int id = 0; id < runtime->settings.config.workers; id++) {
            keep_stacks(runtime->workers[id], ORDINARY);
        }
        atomic_store_explicit(&runtime->untidy, false, memory_order_relaxed);
    }
    pthread_mutex_unlock(&runtime->lock);
}

int64_t wsf_rest_tidy(const wsf_worker *worker, uint64_t *runs) {
    wsf_runtime *runtime = worker->runtime;
    if (worker->id != TIDIER || !atomic_load_explicit(&runtime->untidy, memory_order_relaxed)) {
        return WSF_FOREVER;
    }
    /* 0 while a run is under way, so that the wait starts when it has ended. */
    uint64_t now =
        wsf_run_under_way(runtime) ? 0 : atomic_load_explicit(&runtime->runs, memory_order_relaxed);
    if (now != 0 && now == *runs) {
        tidy(runtime);
    }
    *runs = now;
    return TIME_BEFORE_TIDYING;
}
