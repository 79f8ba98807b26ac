#include "runtime/idle/stack_trim.h"

#include "runtime/worker/wake.h"

/* Counts of stacks in one pool. */
enum { ORDINARY = 128, BURST = 2048 };

/* Within a burst, a busy worker trims each time that so many tasks have ended at home. */
enum { ENDS_BETWEEN_TRIMS = 4096 };

enum { TRIMMER = 1 };
#define TIME_BEFORE_TRIMMING (100 * WSF_MILLISECOND)

static void note_surplus(wsf_worker *worker, const wsf_stack_pool *pool) {
    wsf_runtime *runtime = worker->runtime;
    if (pool->warm > BURST || runtime->settings.config.workers == 1) {
        worker->had_burst = true;
        wsf_worker_set_cleanup_due(worker, true);
    } else if (!atomic_load_explicit(&runtime->trim_due, memory_order_relaxed)) {
        atomic_store_explicit(&runtime->trim_due, true, memory_order_relaxed);
        wsf_sleep_wake(runtime->workers[TRIMMER]);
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

void wsf_trim_after_burst(wsf_worker *worker) {
    if (worker->had_burst && wsf_run_under_way(worker->runtime)) {
        keep_stacks(worker, BURST);
    } else if (worker->had_burst) {
        worker->had_burst = !keep_stacks(worker, ORDINARY);
    }
}

/* The lock keeps runs from starting, and orders this after all that the last one did. */
static void trim_all(wsf_runtime *runtime) {
    pthread_mutex_lock(&runtime->lock);
    if (!runtime->callers &&
        atomic_load_explicit(&runtime->cleanups_due, memory_order_acquire) == 0) {
        for (int id = 0; id < runtime->settings.config.workers; id++) {
            keep_stacks(runtime->workers[id], ORDINARY);
        }
        atomic_store_explicit(&runtime->trim_due, false, memory_order_relaxed);
    }
    pthread_mutex_unlock(&runtime->lock);
}

int64_t wsf_trim_when_quiet(const wsf_worker *worker, uint64_t *runs) {
    wsf_runtime *runtime = worker->runtime;
    if (worker->id != TRIMMER || !atomic_load_explicit(&runtime->trim_due, memory_order_relaxed)) {
        return WSF_FOREVER;
    }
    /* 0 while a run is under way, so that the wait starts when it has ended. */
    uint64_t now =
        wsf_run_under_way(runtime) ? 0 : atomic_load_explicit(&runtime->runs, memory_order_relaxed);
    if (now != 0 && now == *runs) {
        trim_all(runtime);
    }
    *runs = now;
    return TIME_BEFORE_TRIMMING;
}
