#include "runtime/scope.h"

#include "runtime/fail.h"
#include "runtime/sanitizer.h"

#include <stdlib.h>
#include <string.h>

/* More tasks than memory can hold; WSF_MAX_WORKERS holds still fit in 64 bits. */
#define HOLD (UINT64_C(1) << 48)

static void *allocate_zeroed(size_t alignment, size_t bytes) {
    bytes = (bytes + alignment - 1) / alignment * alignment;
    void *memory = aligned_alloc(alignment, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

static wsf_lane *lane_for(wsf_scope *scope, int worker) {
    wsf_lane *lane = scope->lane_of[worker];
    if (lane || (lane = allocate_zeroed(_Alignof(wsf_lane), sizeof *lane)) == NULL) {
        return lane;
    }
    lane->scope = scope;
    lane->next = atomic_load_explicit(&scope->lanes, memory_order_relaxed);
    /* Pairs with the load in sum_lanes, like the counters that the lane holds. */
    while (!atomic_compare_exchange_weak_explicit(&scope->lanes, &lane->next, lane,
                                                  memory_order_seq_cst, memory_order_relaxed)) {
    }
    scope->lane_of[worker] = lane;
    return lane;
}

bool wsf_scope_reuse(wsf_scope *scope, int worker) {
    scope->error = WSF_OK;
    scope->root.lane = lane_for(scope, worker);
    return scope->root.lane != NULL;
}

wsf_scope *wsf_scope_take(wsf_runtime *runtime, int worker) {
    if (!runtime->unused_scopes) {
        size_t lanes = (size_t)runtime->settings.config.workers * sizeof(wsf_lane *);
        wsf_scope *fresh = allocate_zeroed(_Alignof(wsf_scope), sizeof *fresh + lanes);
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
            if (scope->lane_of[worker]) {
                wsf_lane_destroy(scope->lane_of[worker]);
            }
        }
        free(scope);
    }
}

/* Release: whoever sees a later count (in sum_lanes) sees all that this worker did in the scope. */
static void add(_Atomic uint64_t *counter, uint64_t amount) {
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + amount,
                          memory_order_release);
}

void wsf_scope_enter(wsf_worker *worker, wsf_scope *scope) {
    wsf_lane *lane = lane_for(scope, worker->id);
    if (!lane) {
        wsf_fail_out_of_memory("a worker's share of a run");
    }
    add(&lane->begun, HOLD);
    worker->lane = lane;
    worker->task_count = 0;
    worker->deque.hot.lane = worker->watched ? NULL : lane;
    worker->deque.hot.free_slots = lane->free_slots;
}

/* The root is in no count: until it has ended, nobody adds up. */
void wsf_scope_end_root(wsf_scope *scope, void *result) {
    scope->root.word = result;
    /* The fence in wsf_scope_leave follows, as this worker is in the scope. */
    add(&scope->phase, 1);
}

static uint64_t sum_lanes(const wsf_scope *scope, bool ended) {
    uint64_t sum = 0;
    const wsf_lane *lane = atomic_load_explicit(&scope->lanes, memory_order_acquire);
    for (; lane; lane = lane->next) {
        sum += atomic_load_explicit(ended ? &lane->ended : &lane->begun, memory_order_acquire);
    }
    return sum;
}

static bool claim_finish(wsf_scope *scope) {
    /* Acquire: pairs with wsf_scope_end_root, for the result. */
    uint64_t phase = atomic_load_explicit(&scope->phase, memory_order_acquire);
    if (phase % 2 == 0) {
        return false;
    }
    uint64_t ended = sum_lanes(scope, true);
    WSF_RACY_POINT();
    /* Two may find it finished, or one may be so slow that the scope is in its next use. */
    return ended == sum_lanes(scope, false) &&
           atomic_compare_exchange_strong_explicit(&scope->phase, &phase, phase + 1,
                                                   memory_order_acq_rel, memory_order_relaxed);
}

wsf_scope *wsf_scope_leave(wsf_worker *worker) {
    wsf_lane *lane = worker->lane;
    wsf_scope *scope = lane->scope;
    int64_t tasks = worker->task_count;
    lane->free_slots = worker->deque.hot.free_slots;
    worker->deque.hot.free_slots = NULL;
    worker->lane = worker->deque.hot.lane = NULL;
    wsf_sanitizer_release(scope);
    add(&lane->begun, tasks > 0 ? (uint64_t)tasks : 0);
    WSF_RACY_POINT();
    add(&lane->ended, HOLD + (tasks < 0 ? (uint64_t)-tasks : 0));
    /* Pairs with itself: of two workers that leave at once, at least one sees the other's count. */
    wsf_fence();
    if (!claim_finish(scope)) {
        return NULL;
    }
    wsf_sanitizer_acquire(scope);
    for (lane = atomic_load_explicit(&scope->lanes, memory_order_acquire); lane;
         lane = lane->next) {
        wsf_count(&worker->forks, wsf_lane_reclaim(lane));
    }
    return scope;
}
