#include "runtime/memory/slab.h"

#include <limits.h>
#include <stdlib.h>

enum { FRAMED_SLAB_BYTES = 2 * WSF_SLAB_BYTES };

_Static_assert(sizeof(wsf_slab) == sizeof(wsf_slot) && sizeof(wsf_slot) == 2 * WSF_SMALL_SLOT_BYTES,
               "wsf_slab_all leaves out the header");
_Static_assert(WSF_SLAB_BYTES / WSF_SMALL_SLOT_BYTES == sizeof(wsf_slot_set) * CHAR_BIT,
               "a set has a bit for each place");
_Static_assert(sizeof(wsf_slot) == WSF_FRAME_BYTES_ &&
                   sizeof(wsf_slab) + WSF_FRAME_OFFSET_ == WSF_SLAB_BYTES,
               "wsf_frame_of_ finds the frames");
_Static_assert(WSF_HUGE_BYTES % ((size_t)WSF_ARENA_PARTS * FRAMED_SLAB_BYTES) == 0,
               "a huge page holds whole arenas");

/* No cold slot has ever been in a later state, WSF_SMALL aside. Relaxed: the pool's lock orders a
 * slab's going cold before its next use. */
static _Atomic uint64_t last_state;

static wsf_block *warm_up(wsf_arena *arena, unsigned index) {
    wsf_slab *slab = (wsf_slab *)wsf_arena_part(arena, index);
    slab->arena = arena;
    slab->small = arena->layout.stride == WSF_SLAB_BYTES;
    slab->free = wsf_slab_all(slab);
    uint64_t state = atomic_load_explicit(&last_state, memory_order_relaxed) + WSF_GENERATION_ +
                     (slab->small ? WSF_SMALL : 0);
    for (wsf_slot_set left = slab->free; left;) {
        atomic_store_explicit(&wsf_slab_pick(slab, &left)->state, state, memory_order_relaxed);
    }
    return &slab->block;
}

static wsf_arena *cool_down(wsf_block *block) {
    const wsf_slab *slab = (wsf_slab *)block;
    uint64_t last = atomic_load_explicit(&last_state, memory_order_relaxed);
    for (wsf_slot_set left = wsf_slab_all(slab); left;) {
        const wsf_slot *slot = wsf_slab_pick(slab, &left);
        uint64_t state = atomic_load_explicit(&slot->state, memory_order_relaxed) & ~WSF_SMALL;
        while (state > last &&
               !atomic_compare_exchange_weak_explicit(&last_state, &last, state,
                                                      memory_order_relaxed, memory_order_relaxed)) {
        }
    }
    return slab->arena;
}

wsf_block_pool *wsf_slab_pool(bool small, int node) {
    /* One arena holds 4,000 futures, and its page faults cost about what a huge page does. */
    static const wsf_block_kind slabs = {warm_up, cool_down, .reserve = 384, .stays_mapped = true,
                                         .arenas_before_huge = 1};
    size_t bytes = small ? WSF_SLAB_BYTES : FRAMED_SLAB_BYTES;
    return wsf_block_pool_shared(&slabs, (wsf_arena_layout){bytes, WSF_GUARD_NONE, node});
}

void wsf_slab_give(wsf_block_cache *cache, wsf_slab *slab) {
    for (wsf_slot_set left = slab->boxed ? wsf_slab_all(slab) : 0; left;) {
        wsf_slot *slot = wsf_slab_pick(slab, &left);
        free(slot->box);
        slot->box = NULL;
    }
    slab->boxed = false;
    wsf_block_give(cache, slab->arena->pool, &slab->block, 1);
}
