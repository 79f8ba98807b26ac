#include "runtime/futures/scope.h"

/* More tasks than memory can hold; WSF_MAX_WORKERS holds still fit in 64 bits. */
#define HOLD (UINT64_C(1) << 48)

void wsf_scopes_init(wsf_runtime *runtime) {
    size_t pools = (size_t)runtime->settings.config.workers * sizeof(wsf_slot_pool *);
    size_t unit = _Alignof(wsf_scope);
    wsf_block_pool_init(&runtime->scopes, sizeof(wsf_scope) + (pools + unit - 1) / unit * unit);
    wsf_block_pool_init(&runtime->slot_pools, sizeof(wsf_slot_pool));
}

void wsf_scopes_destroy(wsf_runtime *runtime) {
    for (const wsf_scope *scope = runtime->unused_scopes; scope; scope = scope->next) {
        wsf_slot_pool *pool = atomic_load_explicit(&scope->pools, memory_order_relaxed);
        for (; pool; pool = atomic_load_explicit(&pool->next, memory_order_relaxed)) {
            wsf_slot_pool_empty(&wsf_outside, pool);
        }
    }
    wsf_block_pool_destroy(&runtime->scopes);
    wsf_block_pool_destroy(&runtime->slot_pools);
}

static wsf_slot_pool *add_pool(wsf_scope *scope, wsf_block_cache *pools, int worker) {
    wsf_slot_pool *pool = (wsf_slot_pool *)wsf_block_take(pools);
    if (!pool) {
        return NULL;
    }
    pool->scope = scope;
    pool->worker = worker;
    wsf_slot_pool *first = atomic_load_explicit(&scope->pools, memory_order_relaxed);
    /* Pairs with the load in sum_pools, like the counters that the pool holds. */
    do {
        atomic_store_explicit(&pool->next, first, memory_order_relaxed);
    } while (!atomic_compare_exchange_weak_explicit(&scope->pools, &first, pool,
                                                    memory_order_seq_cst, memory_order_relaxed));
    return scope->pool_of[worker] = pool;
}

static wsf_scope *take(wsf_runtime *runtime, wsf_block_cache *scopes, wsf_block_cache *pools,
                       int worker) {
    wsf_scope *scope = (wsf_scope *)wsf_block_take(scopes);
    if (!scope) {
        return NULL;
    }
    scope->runtime = runtime;
    scope->error = WSF_OK;
    scope->root.pool = add_pool(scope, pools, worker);
    if (!scope->root.pool) {
        wsf_block_pool_give(scopes->pool, (wsf_block_list){&scope->block, &scope->block, 1});
        return NULL;
    }
    return scope;
}

wsf_scope *wsf_scope_make_outermost(wsf_runtime *runtime) {
    wsf_block_cache scopes = {.pool = &runtime->scopes};
    wsf_block_cache pools = {.pool = &runtime->slot_pools};
    return take(runtime, &scopes, &pools, 0);
}

wsf_scope *wsf_scope_take(wsf_worker *worker) {
    return take(worker->runtime, &worker->spare_scopes, &worker->spare_pools, worker->id);
}

void wsf_scope_give(wsf_worker *worker, wsf_scope *scope) {
    wsf_slot_pool *next = atomic_load_explicit(&scope->pools, memory_order_relaxed);
    atomic_store_explicit(&scope->pools, NULL, memory_order_relaxed);
    while (next) {
        wsf_slot_pool *pool = next;
        next = atomic_load_explicit(&pool->next, memory_order_relaxed);
        scope->pool_of[pool->worker] = NULL;
        atomic_store_explicit(&pool->begun, 0, memory_order_relaxed);
        atomic_store_explicit(&pool->ended, 0, memory_order_relaxed);
        wsf_slot_pool_give(worker, pool);
    }
    wsf_block_give(&worker->spare_scopes, worker->spare_scopes.pool, &scope->block, 1);
}

/* Release: whoever sees a later count (in sum_pools) sees all that this worker did in the scope. */
static void add(_Atomic uint64_t *counter, uint64_t amount) {
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + amount,
                          memory_order_release);
}

void wsf_scope_enter(wsf_worker *worker, wsf_scope *scope) {
    wsf_slot_pool *pool = scope->pool_of[worker->id];
    if (!pool && (pool = add_pool(scope, &worker->spare_pools, worker->id)) == NULL) {
        wsf_fail_out_of_memory("a worker's share of a run");
    }
    add(&pool->begun, HOLD);
    worker->pool = pool;
    worker->task_count = 0;
    worker->deque.hot.pool = worker->watched ? NULL : pool;
    worker->deque.hot.small_pool = worker->watched ? NULL : pool->small;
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
    for (; pool; pool = atomic_load_explicit(&pool->next, memory_order_acquire)) {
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
    wsf_slot_pool_settle(worker);
    worker->pool = worker->deque.hot.pool = worker->deque.hot.small_pool = NULL;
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
         pool = atomic_load_explicit(&pool->next, memory_order_relaxed)) {
        wsf_count(&worker->forks, wsf_slot_pool_reclaim(worker, pool));
    }
    return scope;
}
