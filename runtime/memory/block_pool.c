#include "runtime/memory/block_pool.h"

#include "runtime/memory/scavenger.h"

static _Atomic(wsf_block_pool *) newest_shared;

/* ---- Lists ---- */

static void prepend(wsf_block_list *list, wsf_block_list front) {
    if (front.count > 0) {
        front.last->next = list->first;
        *list = (wsf_block_list){front.first, list->first ? list->last : front.last,
                                 front.count + list->count};
    }
}

/* Removes up to `most` blocks from the front. Taking all of them walks none. */
static wsf_block_list cut(wsf_block_list *list, size_t most) {
    wsf_block_list front = {0};
    if (most >= list->count) {
        front = *list;
        *list = (wsf_block_list){0};
    } else if (most > 0) {
        front = (wsf_block_list){list->first, list->first, most};
        for (size_t i = 1; i < most; i++) {
            front.last = front.last->next;
        }
        list->first = front.last->next;
        list->count -= most;
        front.last->next = NULL;
    }
    return front;
}

static void link_first(wsf_block_pool *pool, wsf_arena *arena) {
    arena->next = pool->arenas ? pool->arenas : arena;
    arena->previous = pool->arenas ? pool->arenas->previous : arena;
    arena->next->previous = arena->previous->next = pool->arenas = arena;
}

static void unlink_arena(wsf_block_pool *pool, const wsf_arena *arena) {
    arena->next->previous = arena->previous;
    arena->previous->next = arena->next;
    if (pool->arenas == arena) {
        pool->arenas = arena->next == arena ? NULL : arena->next;
    }
}

/* ---- Giving memory back ---- */

static void mark_cold(wsf_block_pool *pool, wsf_arena *arena, uint64_t parts) {
    pthread_mutex_lock(&pool->lock);
    arena->cold |= parts;
    unlink_arena(pool, arena);
    link_first(pool, arena);
    pthread_mutex_unlock(&pool->lock);
}

static void release_parts(wsf_block_pool *pool, wsf_arena *arena, uint64_t parts) {
    pthread_mutex_lock(&pool->lock);
    bool unmap = !pool->kind->stays_mapped && (arena->cold | parts) == wsf_arena_all(arena);
    if (unmap) {
        unlink_arena(pool, arena);
    }
    pthread_mutex_unlock(&pool->lock);
    if (unmap) {
        wsf_arena_unmap(arena);
    } else {
        wsf_arena_drop(arena, parts);
        mark_cold(pool, arena, parts);
    }
}

/* Gathers the blocks by arena, so that neighbours go together. Whoever sets an arena's first
 * `cooling` bit releases them all. Acquire and release: it comes after the others' `cool_down`, and
 * after the last such releaser has read the link. */
static void release(wsf_block_pool *pool, wsf_block_list blocks) {
    wsf_arena *arenas = NULL;
    for (wsf_block *block = blocks.first, *next; block; block = next) {
        next = block->next;
        wsf_arena *arena = pool->kind->cool_down(block);
        uint64_t part = UINT64_C(1) << wsf_arena_index(arena, block);
        if (atomic_fetch_or_explicit(&arena->cooling, part, memory_order_acq_rel) == 0) {
            arena->next_cooling = arenas;
            arenas = arena;
        }
    }
    for (wsf_arena *next; arenas; arenas = next) {
        next = arenas->next_cooling;
        release_parts(pool, arenas,
                      atomic_exchange_explicit(&arenas->cooling, 0, memory_order_acq_rel));
    }
}

static bool has_surplus(const wsf_block_pool *pool) {
    return pool->recent.count + pool->aged.count > pool->reserve;
}

/* Returns whether the pool still has a surplus. */
static bool age(wsf_block_pool *pool) {
    pthread_mutex_lock(&pool->lock);
    wsf_block_list stale = {0};
    if (has_surplus(pool)) {
        stale = pool->aged;
        pool->aged = cut(&pool->recent, SIZE_MAX);
    }
    size_t wanted = pool->reserve > pool->aged.count ? pool->reserve - pool->aged.count : 0;
    pthread_mutex_unlock(&pool->lock);
    wsf_block_list kept = cut(&stale, wanted);
    pthread_mutex_lock(&pool->lock);
    prepend(&pool->aged, kept);
    bool surplus = has_surplus(pool);
    pthread_mutex_unlock(&pool->lock);
    release(pool, stale);
    return surplus;
}

static bool age_all(void) {
    bool surplus = false;
    /* Acquire: pairs with the release in wsf_block_pool_shared. */
    wsf_block_pool *pool = atomic_load_explicit(&newest_shared, memory_order_acquire);
    for (; pool; pool = pool->older) {
        surplus |= age(pool);
    }
    return surplus;
}

void wsf_block_pool_release(wsf_block_pool *pool, wsf_block_list blocks) {
    pthread_mutex_lock(&pool->lock);
    prepend(&blocks, cut(&pool->aged, SIZE_MAX));
    prepend(&blocks, cut(&pool->recent, SIZE_MAX));
    pthread_mutex_unlock(&pool->lock);
    release(pool, blocks);
}

void wsf_block_pool_reserve(wsf_block_pool *pool, size_t blocks) {
    pthread_mutex_lock(&pool->lock);
    pool->reserve = blocks > pool->reserve ? blocks : pool->reserve;
    pthread_mutex_unlock(&pool->lock);
}

/* ---- Taking and giving ---- */

static wsf_arena *map_arena(wsf_block_pool *pool) {
    size_t threshold = pool->kind->arenas_before_huge;
    if (threshold && pool->arenas_mapped >= threshold && pool->uncut == pool->uncut_end) {
        pool->uncut = wsf_map_huge(pool->layout.node);
        pool->uncut_end = pool->uncut ? pool->uncut + WSF_HUGE_BYTES : NULL;
    }
    char *base = pool->uncut != pool->uncut_end ? pool->uncut : NULL;
    wsf_arena *fresh = wsf_arena_map(pool->layout, base);
    if (fresh && base) {
        pool->uncut += WSF_ARENA_PARTS * pool->layout.stride;
    }
    pool->arenas_mapped += fresh != NULL;
    return fresh;
}

/* Called and returns with the lock held. One thread maps while the others wait, or each would
 * reserve an arena of its own. False if there is no room. */
static bool grow(wsf_block_pool *pool) {
    bool outgrown = pool->arenas != NULL;
    /* Relaxed: it changes only under the lock, which a waiter goes on to take. */
    bool waits = atomic_exchange_explicit(&pool->growing, true, memory_order_relaxed);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned turns = 0; waits && atomic_load_explicit(&pool->growing, memory_order_relaxed);) {
        wsf_spin(&turns);
    }
    wsf_arena *fresh = waits ? NULL : map_arena(pool);
    if (fresh && outgrown) {
        wsf_arena_open_all(fresh); /* a pool that has used one arena is likely to use the next */
    }
    pthread_mutex_lock(&pool->lock);
    if (waits) {
        return true;
    }
    atomic_store_explicit(&pool->growing, false, memory_order_relaxed);
    if (fresh) {
        fresh->pool = pool;
        fresh->cold = wsf_arena_all(fresh);
        link_first(pool, fresh);
    }
    return fresh != NULL;
}

static wsf_block_list warm_up(wsf_block_pool *pool, wsf_arena *arena, unsigned index) {
    if (!wsf_arena_open(arena, index)) {
        mark_cold(pool, arena, UINT64_C(1) << index);
        return (wsf_block_list){0};
    }
    wsf_block *block = pool->kind->warm_up ? pool->kind->warm_up(arena, index)
                                           : (wsf_block *)wsf_arena_part(arena, index);
    block->next = NULL;
    return (wsf_block_list){block, block, 1};
}

static bool has_blocks(const wsf_block_pool *pool) {
    return pool->recent.first || pool->aged.first || (pool->arenas && pool->arenas->cold);
}

wsf_block_list wsf_block_pool_take(wsf_block_pool *pool, size_t most, wsf_shortage *why) {
    pthread_mutex_lock(&pool->lock);
    while (!has_blocks(pool) && grow(pool)) {
    }
    wsf_block_list blocks = cut(pool->recent.first ? &pool->recent : &pool->aged, most);
    wsf_arena *arena = pool->arenas;
    if (blocks.first || !arena || !arena->cold) {
        pthread_mutex_unlock(&pool->lock);
        *why = WSF_SHORT_OF_ADDRESSES;
        return blocks;
    }
    unsigned index = (unsigned)__builtin_ctzll(arena->cold);
    arena->cold &= arena->cold - 1;
    pool->arenas = arena->cold ? arena : arena->next;
    pthread_mutex_unlock(&pool->lock);
    *why = WSF_SHORT_OF_MAPPINGS;
    return warm_up(pool, arena, index);
}

void wsf_block_pool_give(wsf_block_pool *pool, wsf_block_list blocks) {
    pthread_mutex_lock(&pool->lock);
    prepend(&pool->recent, blocks);
    bool surplus = has_surplus(pool);
    pthread_mutex_unlock(&pool->lock);
    if (surplus && !wsf_scavenger_request(age_all)) {
        age(pool);
        age(pool);
    }
}

/* ---- Making pools ---- */

static void init(wsf_block_pool *pool, const wsf_block_kind *kind, wsf_arena_layout layout) {
    *pool = (wsf_block_pool){.kind = kind, .layout = layout, .reserve = kind->reserve};
    pthread_mutex_init(&pool->lock, NULL);
}

void wsf_block_pool_init(wsf_block_pool *pool, size_t block_bytes) {
    static const wsf_block_kind records = {.reserve = SIZE_MAX};
    init(pool, &records, (wsf_arena_layout){.stride = block_bytes, .node = WSF_ANY_NODE});
}

void wsf_block_pool_destroy(wsf_block_pool *pool) {
    while (pool->arenas) {
        wsf_arena *arena = pool->arenas;
        unlink_arena(pool, arena);
        wsf_arena_unmap(arena);
    }
    pthread_mutex_destroy(&pool->lock);
}

void wsf_block_pool_visit(wsf_block_pool *pool, void (*visit)(wsf_block *block, void *context),
                          void *context) {
    pthread_mutex_lock(&pool->lock);
    for (const wsf_arena *arena = pool->arenas; arena;
         arena = arena->next == pool->arenas ? NULL : arena->next) {
        for (unsigned index = 0; index < arena->count; index++) {
            visit((wsf_block *)wsf_arena_part(arena, index), context);
        }
    }
    pthread_mutex_unlock(&pool->lock);
}

wsf_block_pool *wsf_block_pool_shared(const wsf_block_kind *kind, wsf_arena_layout layout) {
    wsf_block_pool *newest = atomic_load_explicit(&newest_shared, memory_order_relaxed);
    for (wsf_block_pool *pool = newest; pool; pool = pool->older) {
        if (pool->kind == kind && pool->layout.stride == layout.stride &&
            pool->layout.guard == layout.guard && pool->layout.node == layout.node) {
            return pool;
        }
    }
    wsf_block_pool *pool = wsf_map(sizeof *pool, layout.node);
    if (pool) {
        init(pool, kind, layout);
        pool->older = newest;
        /* Release: pairs with the acquire in age_all. */
        atomic_store_explicit(&newest_shared, pool, memory_order_release);
    }
    return pool;
}

void wsf_block_pools_forget(void) {
    atomic_store_explicit(&newest_shared, NULL, memory_order_relaxed);
    wsf_scavenger_forget();
}
