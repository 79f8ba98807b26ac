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
 * `twin`. Its touch then comes to the library, which hands the free list back. */
#ifndef RUNTIME_FUTURES_SLOT_POOL_H
#define RUNTIME_FUTURES_SLOT_POOL_H

#include "runtime/worker/worker.h"

struct wsf_slot_pool_ {
    wsf_block block;
    wsf_scope *scope;
    _Atomic(wsf_slot_pool *) next; /* in the scope */
    wsf_slot_pool *twin;           /* null until it is needed */
    wsf_slot_pool *original;       /* set only in a twin, which has nothing else but `scope` */
    int worker;

    WSF_APART _Atomic uint64_t begun; /* see scope.h */
    _Atomic uint64_t ended;
    uint64_t promises;
    bool used;       /* it has lent slots in this run */
    uint8_t portion; /* how many to lend next */
    uint8_t refills, settlements;

    atomic_bool locked; /* guards the rest of this line, and the slabs' headers */
    wsf_slab *slabs;    /* a ring, in which those with free slots come first */
    size_t slab_count;
    size_t lent;
    /* The slots' states as they came back, less their states as they were lent. Each handle
     * advances one generation, so this counts handles once all are back. */
    uint64_t advance;

    WSF_APART _Atomic(wsf_slot *) returned; /* by other workers, and from other scopes */
};

/* Gives the worker's empty free list some slots; fails if there is no memory. */
void wsf_slot_pool_refill(wsf_worker *worker);

/* The head of the worker's free list, which is left in place. */
static inline wsf_slot *wsf_slot_pool_next(wsf_worker *worker) {
    if (!worker->deque.hot.free_slots) {
        wsf_slot_pool_refill(worker);
    }
    return worker->deque.hot.free_slots;
}

void wsf_slot_pool_return(wsf_worker *worker, wsf_slot *slot);

/* The slot's generation has been advanced. */
static inline void wsf_slot_pool_free(wsf_worker *worker, wsf_slot *slot) {
    if (slot->pool != worker->pool) {
        wsf_slot_pool_return(worker, slot);
        return;
    }
    slot->next = worker->deque.hot.free_slots;
    worker->deque.hot.free_slots = slot;
}

/* The worker hands its free list back to its pool. */
void wsf_slot_pool_settle(wsf_worker *worker);

/* While a pool is locked, its scope cannot end the handles that are open. Unlocking also takes in
 * the returned slots, and gives empty slabs to `worker`, which may be wsf_outside. */
void wsf_slot_pool_lock(wsf_slot_pool *pool);
void wsf_slot_pool_unlock(wsf_worker *worker, wsf_slot_pool *pool);

/* The scope has finished: ends the handles left open, and returns how many futures were forked. */
uint64_t wsf_slot_pool_reclaim(wsf_worker *worker, wsf_slot_pool *pool);

/* After that, gives up the slab that the pool keeps for its next run. */
void wsf_slot_pool_empty(wsf_worker *worker, wsf_slot_pool *pool);

#endif
