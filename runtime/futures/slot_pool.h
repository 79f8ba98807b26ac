/* One worker's share of one scope: its slots, and its count of the scope's tasks.
 *
 * A slot names its pool, so a fork need not record its scope, and the handles that a run leaves
 * open can be found. The pool lends slots from its slabs to the worker's free list, a few at first
 * and then more at a time. The worker hands that list back when it leaves the scope, and an empty
 * slab goes back to be shared. So if nothing is lent when the scope finishes, no handle is open,
 * and no slot needs to be looked at.
 *
 * Inline touches free slots without counting them, so a worker could keep any number while it sits
 * in a long leaf. Once a pool is large, one slot in several hundred therefore names the pool's
 * `twin`. Its touch then comes to the library, which hands the free list back. If that list is
 * short, the slot is about to be used again, and goes on naming the twin unless it comes too often.
 *
 * Small slots come from a second pool, `small`, which works alike but counts no tasks. */
#ifndef RUNTIME_FUTURES_SLOT_POOL_H
#define RUNTIME_FUTURES_SLOT_POOL_H

#include "runtime/futures/slab_ring.h"
#include "runtime/worker/worker.h"

enum { WSF_RECENT_TWINS = 4 };

struct wsf_slot_pool_ {
    wsf_block block;
    wsf_scope *scope;
    _Atomic(wsf_slot_pool *) next; /* in the scope */
    wsf_slot_pool *twin;           /* null until it is needed */
    wsf_slot_pool *original;       /* set only in a twin, which has nothing else but `scope` */
    wsf_slot_pool *small;          /* null until it is needed */
    int worker;
    bool is_small;

    WSF_APART _Atomic uint64_t begun; /* see scope.h */
    _Atomic uint64_t ended;
    uint64_t promises;
    bool used;        /* it has lent slots in this run */
    uint16_t portion; /* how many to lend next */
    uint8_t refills, settlements, twins_kept;
    const wsf_slot *recent_twins[WSF_RECENT_TWINS]; /* the last slots that went on naming it */

    atomic_bool locked; /* guards `slabs` */
    wsf_slab_ring slabs;

    WSF_APART _Atomic(wsf_slot *) returned; /* by other workers, and from other scopes */
};

/* Each gives an empty free list of the worker's some slots, or fails if there is no memory. */
void wsf_slot_pool_refill(wsf_worker *worker);
void wsf_slot_pool_refill_small(wsf_worker *worker);

/* The head of the worker's free list, which is left in place. */
static inline wsf_slot *wsf_slot_pool_next(wsf_worker *worker) {
    if (!worker->deque.hot.free_slots) {
        wsf_slot_pool_refill(worker);
    }
    return worker->deque.hot.free_slots;
}

/* Whether the worker, which may be in no scope, keeps free slots of this pool. */
static inline bool wsf_slot_pool_is_own(const wsf_worker *worker, const wsf_slot_pool *pool) {
    return pool == worker->pool || (worker->pool && pool == worker->pool->small);
}

/* For a pool of the worker's own. */
static inline wsf_slot **wsf_slot_pool_free_list(wsf_worker *worker, const wsf_slot_pool *pool) {
    struct wsf_hot_ *hot = &worker->deque.hot;
    return pool == worker->pool ? &hot->free_slots : &hot->free_small_slots;
}

static inline void wsf_slot_pool_keep(wsf_worker *worker, const wsf_slot_pool *own,
                                      wsf_slot *slot) {
    wsf_slot **list = wsf_slot_pool_free_list(worker, own);
    slot->next = *list;
    *list = slot;
}

void wsf_slot_pool_return(wsf_worker *worker, wsf_slot *slot);

/* The slot's generation has been advanced. */
static inline void wsf_slot_pool_free(wsf_worker *worker, wsf_slot *slot) {
    if (!wsf_slot_pool_is_own(worker, slot->pool)) {
        wsf_slot_pool_return(worker, slot);
        return;
    }
    wsf_slot_pool_keep(worker, slot->pool, slot);
}

/* The worker hands its free lists back to its pools. */
void wsf_slot_pool_settle(wsf_worker *worker);

/* While a pool is locked, its scope cannot end the handles that are open. Unlocking also takes in
 * the returned slots, and gives empty slabs to `worker`, which may be wsf_outside. */
void wsf_slot_pool_lock(wsf_slot_pool *pool);
void wsf_slot_pool_unlock(wsf_worker *worker, wsf_slot_pool *pool);

/* The scope has finished: ends the handles left open, and returns how many futures were forked. */
uint64_t wsf_slot_pool_reclaim(wsf_worker *worker, wsf_slot_pool *pool);

/* After that, one gives up the slabs that the pool keeps for its next run, and the other the pool
 * too. */
void wsf_slot_pool_empty(wsf_worker *worker, wsf_slot_pool *pool);
void wsf_slot_pool_give(wsf_worker *worker, wsf_slot_pool *pool);

#endif
