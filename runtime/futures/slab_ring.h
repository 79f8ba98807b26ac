/* The slabs of one slot pool, and which of their slots are lent out. The pool's lock guards it, and
 * the slabs' headers.
 *
 * Invariant: the slabs that have free slots come first. */
#ifndef RUNTIME_FUTURES_SLAB_RING_H
#define RUNTIME_FUTURES_SLAB_RING_H

#include "runtime/memory/slab.h"

/* Starts zeroed. */
typedef struct {
    wsf_slab *first;
    size_t count;
    size_t lent;
    /* The slots' states as they came back, less their states as they were lent. Each handle
     * advances one generation, so this counts handles once all are back. */
    uint64_t advance;
} wsf_slab_ring;

static inline bool wsf_slab_ring_has_free(const wsf_slab_ring *ring) {
    return ring->first && ring->first->free;
}

void wsf_slab_ring_add(wsf_slab_ring *ring, wsf_slab *slab);
void wsf_slab_ring_remove(wsf_slab_ring *ring, const wsf_slab *slab);

/* A list of up to `most` free slots, in order of address, which are made to name `pool`. */
wsf_slot *wsf_slab_ring_lend(wsf_slab_ring *ring, unsigned most, struct wsf_slot_pool_ *pool);

/* Moves each slab that this leaves empty, unless it is the only one, to the list *emptied. */
void wsf_slab_ring_take_back(wsf_slab_ring *ring, const wsf_slot *list, wsf_slab **emptied);

#endif
