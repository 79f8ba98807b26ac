/* A scoped task's record, which lies in its spawner's frame (wsf/scoped.h).
 *
 * A child that its own worker pops in time never has a slot. Any other is promoted to an ordinary
 * future by whoever needs one first: the worker that starts or ends it, or the sync that must wait
 * for it. Invariant: `link` changes once, from the spawner's pool to that future's slot, and the
 * record outlives the future. tests/models/child.pml checks this. */
#ifndef RUNTIME_FUTURES_CHILD_H
#define RUNTIME_FUTURES_CHILD_H

#include "runtime/futures/slot_pool.h"

typedef struct wsf_child_ wsf_child;

enum { WSF_LINK_IS_SLOT = 1 };

/* A pool of the run that the child belongs to. */
static inline wsf_slot_pool *wsf_child_pool(const wsf_child *child) {
    /* Acquire: pairs with the exchange in wsf_child_promote. */
    uintptr_t link = __atomic_load_n(&child->link, __ATOMIC_ACQUIRE);
    return link & WSF_LINK_IS_SLOT ? ((wsf_slot *)(link - WSF_LINK_IS_SLOT))->pool
                                   : (wsf_slot_pool *)link;
}

/* The child's slot, made if it has none. The worker is in the child's run. */
wsf_slot *wsf_child_promote(wsf_worker *worker, wsf_child *child);

/* Fails if the bottom of the deque is a child on `stack` below `live`, where no frame is left. */
void wsf_child_require_frame(const wsf_worker *worker, const wsf_stack *stack, const void *live);

#endif
