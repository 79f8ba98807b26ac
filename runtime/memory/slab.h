/* Future slots, a page of them at a time.
 *
 * Slabs are never unmapped, and a slot's generation never repeats, so a stale handle can always be
 * checked, even after its runtime is gone. The slots of a slab that has gone cold read as
 * generation 0, which no handle has. */
#ifndef RUNTIME_MEMORY_SLAB_H
#define RUNTIME_MEMORY_SLAB_H

#include "runtime/memory/block_cache.h"

#include <wsf.h>

typedef struct wsf_slot_ wsf_slot;

enum { WSF_SLAB_SLOTS = 63 };
#define WSF_ALL_SLOTS ((UINT64_C(1) << WSF_SLAB_SLOTS) - 1)

typedef struct wsf_slab {
    wsf_block block;
    wsf_arena *arena;
    uint64_t free; /* a bit for each slot that is not lent out */
    bool boxed;    /* one of its slots has a box */

    /* For the slot pool that holds it. */
    _Atomic(struct wsf_slot_pool_ *) owner;
    struct wsf_slab *next, *previous;

    _Alignas(sizeof(wsf_slot)) wsf_slot slots[WSF_SLAB_SLOTS];
    unsigned char frames[WSF_SLAB_SLOTS + 1][WSF_FRAME_BYTES_];
} wsf_slab;

/* The slots lie in the first half, which is aligned as the smallest page is. */
static inline wsf_slab *wsf_slab_of(const wsf_slot *slot) {
    return (wsf_slab *)((uintptr_t)slot & ~(sizeof(wsf_slab) / 2 - 1));
}

/* The process's pool of slabs; see wsf_block_pool_shared. */
wsf_block_pool *wsf_slab_pool(int node);

/* All its slots are free. */
void wsf_slab_give(wsf_block_cache *cache, wsf_slab *slab);

#endif
