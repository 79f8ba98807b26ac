/* Slots of one size, a page of them at a time. The frames of full slots lie in the next page.
 *
 * Slabs are never unmapped, never change their size of slot, and a slot's generation never repeats.
 * So a stale handle can always be checked, even after its runtime is gone. The slots of a slab that
 * has gone cold read as generation 0, which no handle has. */
#ifndef RUNTIME_MEMORY_SLAB_H
#define RUNTIME_MEMORY_SLAB_H

#include "runtime/memory/block_cache.h"
#include "runtime/memory/slot.h"

enum { WSF_SLAB_BYTES = 4096 }; /* without the frames; no page is smaller */

/* Some slots of one slab: a bit for each place where a slot of either size may begin. */
__extension__ typedef unsigned __int128 wsf_slot_set;

/* It stands in the place of one full slot. */
typedef struct wsf_slab {
    wsf_block block;
    wsf_arena *arena;
    wsf_slot_set free; /* those that are not lent out */
    bool small;
    bool boxed; /* one of its slots has a box */

    /* For the slot pool that holds it. */
    _Atomic(struct wsf_slot_pool_ *) owner;
    struct wsf_slab *next, *previous;
} wsf_slab;

static inline wsf_slab *wsf_slab_of(const wsf_slot *slot) {
    return (wsf_slab *)((uintptr_t)slot & ~(uintptr_t)(WSF_SLAB_BYTES - 1));
}

static inline wsf_slot_set wsf_slab_all(const wsf_slab *slab) {
    wsf_slot_set places = ~(wsf_slot_set)0;
    wsf_slot_set every_other = places / 3;
    return slab->small ? places << 2 : every_other << 2;
}

static inline wsf_slot_set wsf_slot_set_of(const wsf_slot *slot) {
    return (wsf_slot_set)1 << ((uintptr_t)slot % WSF_SLAB_BYTES / WSF_SMALL_SLOT_BYTES);
}

/* Removes the slot of lowest address from a set that is not empty. */
static inline wsf_slot *wsf_slab_pick(const wsf_slab *slab, wsf_slot_set *set) {
    uint64_t low = (uint64_t)*set;
    int place = low ? __builtin_ctzll(low) : 64 + __builtin_ctzll((uint64_t)(*set >> 64));
    *set &= *set - 1;
    return (wsf_slot *)((uintptr_t)slab + (size_t)place * WSF_SMALL_SLOT_BYTES);
}

/* The process's pool of such slabs; see wsf_block_pool_shared. */
wsf_block_pool *wsf_slab_pool(bool small, int node);

/* All its slots are free. */
void wsf_slab_give(wsf_block_cache *cache, wsf_slab *slab);

#endif
