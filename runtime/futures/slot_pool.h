/* One worker's share of one scope: its slots, and its count of the scope's tasks.
 *
 * A slot belongs to its pool until the scope finishes, so a fork need not record its scope, and the
 * handles that a run leaves open can be found. While the worker is in the scope, it keeps the
 * pool's free slots in its hot state. */
#ifndef RUNTIME_FUTURES_SLOT_POOL_H
#define RUNTIME_FUTURES_SLOT_POOL_H

#include "runtime/worker/worker.h"

struct wsf_slot_pool_ {
    wsf_scope *scope;
    wsf_slot_pool *next; /* in the scope */

    WSF_APART _Atomic uint64_t begun; /* see scope.h */
    _Atomic uint64_t ended;
    wsf_slot *free_slots;
    struct wsf_slab *slabs; /* used in this run */
    struct wsf_slab *spare; /* kept from earlier runs */
    uint64_t promises;

    _Alignas(64) _Atomic(wsf_slot *) returned; /* by other workers, and from other scopes */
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

void wsf_slot_pool_return(wsf_slot *slot);

/* The slot's generation has been advanced. */
static inline void wsf_slot_pool_free(wsf_worker *worker, wsf_slot *slot) {
    if (slot->pool != worker->pool) {
        wsf_slot_pool_return(slot);
        return;
    }
    slot->next = worker->deque.hot.free_slots;
    worker->deque.hot.free_slots = slot;
}

/* The scope has finished: ends the handles left open, and returns how many futures were forked. */
uint64_t wsf_slot_pool_reclaim(wsf_slot_pool *pool);

void wsf_slot_pool_destroy(wsf_slot_pool *pool);

#endif
