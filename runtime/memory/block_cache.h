/* A worker's small cache over a block pool: a plain list, used with no lock and no atomic.
 *
 * Machine code pops and pushes stacks here without counting, so the list has no length. Instead,
 * each time that `keep` blocks have been given, whatever lies beyond the first `keep` is shed to
 * the pool. Invariant: the cache holds little more than twice `keep`. */
#ifndef RUNTIME_MEMORY_BLOCK_CACHE_H
#define RUNTIME_MEMORY_BLOCK_CACHE_H

#include "runtime/memory/block_pool.h"

typedef struct {
    wsf_block *free; /* last in, first out */
    wsf_block_pool *pool;
    unsigned keep;
    unsigned given; /* since it last shed */
} wsf_block_cache;

/* Fills the empty list, and returns its length. If that is 0, *why tells the reason. */
unsigned wsf_block_cache_refill(wsf_block_cache *cache, wsf_shortage *why);

/* Gives the pool all blocks but the first `keep`. */
void wsf_block_cache_shed(wsf_block_cache *cache, unsigned keep);

/* Gives the memory of all its blocks, and of those that are idle in its pool, back at once. */
void wsf_block_cache_release(wsf_block_cache *cache);

/* Has the pool keep at least `total` blocks warm, and makes `count` warm now, as far as it can. */
void wsf_block_cache_warm(wsf_block_cache *cache, unsigned count, size_t total);

/* Null if there is no memory. */
static inline wsf_block *wsf_block_take(wsf_block_cache *cache) {
    wsf_shortage why;
    if (!cache->free && !wsf_block_cache_refill(cache, &why)) {
        return NULL;
    }
    wsf_block *block = cache->free;
    cache->free = block->next;
    return block;
}

/* `block` came from `pool`, which may be another node's. It stands for `count` blocks: itself, and
 * those that have come back uncounted. A block of the cache's own pool stays at its head. */
static inline void wsf_block_give(wsf_block_cache *cache, wsf_block_pool *pool, wsf_block *block,
                                  unsigned count) {
    if (pool != cache->pool) {
        wsf_block_pool_give(pool, (wsf_block_list){block, block, 1});
        return;
    }
    block->next = cache->free;
    cache->free = block;
    cache->given += count;
    if (cache->given >= cache->keep) {
        wsf_block_cache_shed(cache, cache->keep);
    }
}

#endif
