#include "runtime/futures/scope.h"

#include <stdlib.h>
#include <string.h>

/* More tasks than memory can hold; WSF_MAX_WORKERS holds still fit in 64 bits. */
#define HOLD (UINT64_C(1) << 48)

static void *allocate_zeroed(size_t alignment, size_t bytes) {
    bytes = (bytes + alignment - 1) / alignment * alignment;
    void *memory = aligned_alloc(alignment, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

static wsf_slot_pool *pool_for(wsf_scope *scope, int worker) {
    wsf_slot_pool *pool = scope->pool_of[worker];
    if (pool || (pool = allocate_zeroed(_Alignof(wsf_slot_pool), sizeof *pool)) == NULL) {
        return pool;
    }
    pool->scope = scope;
    pool->next = atomic_load_explicit(&scope->pools, memory_order_relaxed);
    /* Pairs with the load in sum_pools, like the counters that the pool holds. */
    while (!atomic_compare_exchange_weak_explicit(&scope->pools, &pool->next, pool,
                                                  memory_order_seq_cst, memory_order_relaxed)) {
    }
    scope->pool_of[worker] = pool;
    return pool;
}

bool wsf_scope_reuse(wsf_scope *scope, int worker) {
    scope->error = WSF_OK;
    scope->root.pool = pool_for(scope, worker);
    return scope->root.pool != NULL;
}

wsf_scope *wsf_scope_take(wsf_runtime *runtime, int worker) {
    if (!runtime->unused_scopes) {
        size_t pools = (size_t)runtime->settings.config.workers * sizeof(wsf_slot_pool *);
        wsf_scope *fresh = allocate_zeroed(_Alignof(wsf_scope), sizeof *fresh + pools);
        if (!fresh) {
            return NULL;
        }
        fresh->runtime = runtime;
        fresh->older = runtime->scopes;
        runtime->scopes = runtime->unused_scopes = fresh;
    }
    wsf_scope *scope = runtime->unused_scopes;
    if (!wsf_scope_reuse(scope, worker)) {
        return NULL;
    }
    runtime->unused_scopes = scope->next;
    return scope;
}

void wsf_scope_give(wsf_scope *scope) {
    scope->next = scope->runtime->unused_scopes;
    scope->runtime->unused_scopes = scope;
}

void wsf_scope_destroy_all(wsf_runtime *runtime) {
    while (runtime->scopes) {
        wsf_scope *scope = runtime->scopes;
        runtime->scopes = scope->older;
        for (int worker = 0; worker < runtime->settings.config.workers; worker++) {
            if (scope->pool_of[worker]) {
                wsf_slot_pool_destroy(scope->pool_of[worker]);
            }
        }
        free(scope);
    }
}

/* Release: whoever sees a later count (in sum_pools) sees all that this worker did in the scope. */
static void add(_Atomic uint64_t *counter, uint64_t amount) {
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + amount,
                          memory_order_release);
}

void wsf_scope_enter(wsf_worker *worker, wsf_scope *scope) {
    wsf_slot_pool *pool = pool_for(scope, worker->id);
    if (!pool) {
        wsf_fail_out_of_memory("a worker's share of a run");
    }
    add(&pool->begun, HOLD);
    worker->pool = pool;
    worker->task_count = 0;
    worker->deque.hot.pool = worker->watched ? NULL : pool;
    worker->deque.hot.free_slots = pool->free_slots;
}

/* The root is in no count: until it has ended, nobody adds up. */
void wsf_scope_end_root(wsf_scope *scope, void *result) {
    scope->root.word = result;
    /* The fence in wsf_scope_leave follows, as this worker is in the scope. */
    add(&scope->phase, 1);
}

static uint64_t sum_pools(const wsf_scope *scope, bool ended) {
    uint64_t sum = 0;
    const wsf_slot_pool *pool = atomic_load_explicit(&scope->pools, memory_order_acquire);
    for (; pool; pool = pool->next) {
        sum += atomic_load_explicit(ended ? &pool->ended : &pool->begun, memory_order_acquire);
    }
    return sum;
}

static bool claim_finish(wsf_scope *scope) {
    /* Acquire: pairs with wsf_scope_end_root, for the result. */
    uint64_t phase = atomic_load_explicit(&scope->phase, memory_order_acquire);
    if (phase % 2 == 0) {
        return false;
    }
    uint64_t ended = sum_pools(scope, true);
    WSF_RACY_POINT();
    /* Two may find it finished, or one may be so slow that the scope is in its next use. */
    return ended == sum_pools(scope, false) &&
           atomic_compare_exchange_strong_explicit(&scope->phase, &phase, phase + 1,
                                                   memory_order_acq_rel, memory_order_relaxed);
}

wsf_scope *wsf_scope_leave(wsf_worker *worker) {
    wsf_slot_pool *pool = worker->pool;
    wsf_scope *scope = pool->scope;
    int64_t tasks = worker->task_count;
    pool->free_slots = worker->deque.hot.free_slots;
    worker->deque.hot.free_slots = NULL;
    worker->pool = worker->deque.hot.pool = NULL;
    wsf_sanitizer_release(scope);
    add(&pool->begun, tasks > 0 ? (uint64_t)tasks : 0);
    WSF_RACY_POINT();
    add(&pool->ended, HOLD + (tasks < 0 ? (uint64_t)-tasks : 0));
    /* Pairs with itself: of two workers that leave at once, at least one sees the other's count. */
    wsf_fence();
    if (!claim_finish(scope)) {
        return NULL;
    }
    wsf_sanitizer_acquire(scope);
    for (pool = atomic_load_explicit(&scope->pools, memory_order_acquire); pool;
         pool = pool->next) {
        wsf_count(&worker->forks, wsf_slot_pool_reclaim(pool));
    }
    return scope;
}
