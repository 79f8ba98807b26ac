#include "runtime/memory/slab.h"

#include <stdlib.h>

_Static_assert(sizeof(wsf_slot) == WSF_FRAME_BYTES_ && sizeof(wsf_slab) == 8192 &&
                   offsetof(wsf_slab, frames) - offsetof(wsf_slab, slots) == WSF_FRAME_OFFSET_,
               "wsf_frame_of_ finds the frames, and wsf_slab_of the slab");
_Static_assert(WSF_HUGE_BYTES % (WSF_ARENA_PARTS * sizeof(wsf_slab)) == 0,
               "a huge page holds whole arenas");

/* No cold slot has ever been in a later state. Relaxed: the pool's lock orders a slab's going cold
 * before its next use. */
static _Atomic uint64_t last_state;

static wsf_block *warm_up(wsf_arena *arena, unsigned index) {
    wsf_slab *slab = (wsf_slab *)wsf_arena_part(arena, index);
    uint64_t state = atomic_load_explicit(&last_state, memory_order_relaxed) + WSF_GENERATION_;
    slab->arena = arena;
    slab->free = WSF_ALL_SLOTS;
    for (size_t i = 0; i < WSF_SLAB_SLOTS; i++) {
        atomic_store_explicit(&slab->slots[i].state, state, memory_order_relaxed);
    }
    return &slab->block;
}

static wsf_arena *cool_down(wsf_block *block) {
    const wsf_slab *slab = (wsf_slab *)block;
    uint64_t last = atomic_load_explicit(&last_state, memory_order_relaxed);
    for (size_t i = 0; i < WSF_SLAB_SLOTS; i++) {
        uint64_t state = atomic_load_explicit(&slab->slots[i].state, memory_order_relaxed);
        while (state > last &&
               !atomic_compare_exchange_weak_explicit(&last_state, &last, state,
                                                      memory_order_relaxed, memory_order_relaxed)) {
        }
    }
    return slab->arena;
}

wsf_block_pool *wsf_slab_pool(int node) {
    /* Past 16,000 open futures, page faults would cost more than all else that is done to them. */
    static const wsf_block_kind slabs = {warm_up, cool_down, .reserve = 384, .stays_mapped = true,
                                         .arenas_before_huge = 4};
    return wsf_block_pool_shared(&slabs,
                                 (wsf_arena_layout){sizeof(wsf_slab), WSF_GUARD_NONE, node});
}

void wsf_slab_give(wsf_block_cache *cache, wsf_slab *slab) {
    for (size_t i = 0; slab->boxed && i < WSF_SLAB_SLOTS; i++) {
        free(slab->slots[i].box);
        slab->slots[i].box = NULL;
    }
    slab->boxed = false;
    wsf_block_give(cache, slab->arena->pool, &slab->block, 1);
}
