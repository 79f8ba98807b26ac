#include "runtime/memory/block_cache.h"

enum { REFILLS_TO_FILL = 4 };

unsigned wsf_block_cache_refill(wsf_block_cache *cache, wsf_shortage *why) {
    size_t most = cache->keep > REFILLS_TO_FILL ? cache->keep / REFILLS_TO_FILL : 1;
    wsf_block_list blocks = wsf_block_pool_take(cache->pool, most, why);
    cache->free = blocks.first;
    return (unsigned)blocks.count;
}

static wsf_block_list cut_after(wsf_block_cache *cache, unsigned keep) {
    wsf_block **end = &cache->free;
    for (unsigned kept = 0; *end && kept < keep; kept++) {
        end = &(*end)->next;
    }
    wsf_block_list rest = {.first = *end};
    for (wsf_block *block = *end; block; block = block->next) {
        rest.last = block;
        rest.count++;
    }
    *end = NULL;
    return rest;
}

void wsf_block_cache_shed(wsf_block_cache *cache, unsigned keep) {
    cache->given = 0;
    wsf_block_list surplus = cut_after(cache, keep);
    if (surplus.first) {
        wsf_block_pool_give(cache->pool, surplus);
    }
}

void wsf_block_cache_release(wsf_block_cache *cache) {
    wsf_block_pool_release(cache->pool, cut_after(cache, 0));
}

void wsf_block_cache_warm(wsf_block_cache *cache, unsigned count, size_t total) {
    wsf_block_pool_reserve(cache->pool, total);
    wsf_shortage why;
    for (unsigned i = 0; i < count; i++) {
        wsf_block *block = wsf_block_pool_take(cache->pool, 1, &why).first;
        if (!block) {
            break;
        }
        block->next = cache->free;
        cache->free = block;
    }
}
