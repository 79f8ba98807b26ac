#include "instrument/analysis/cache/sets.h"

#include <stdlib.h>
#include <string.h>

bool set_cache_open(set_cache *cache, cache_shape shape) {
    *cache = (set_cache){shape, calloc(cache_shape_lines(shape), sizeof(uint64_t))};
    return cache->tags != NULL;
}

size_t set_cache_access(set_cache *cache, const uint64_t *lines, size_t count, uint64_t *missed) {
    const cache_shape shape = cache->shape;
    const uint64_t ways = cache->shape.ways;
    uint64_t *tags = cache->tags;
    size_t misses = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t line = lines[i];
        uint64_t *set = tags + ways * cache_shape_set(shape, line);
        uint64_t tag = line + 1;
        if (set[0] == tag) {
            continue;
        }
        /* The tag goes in front, and the others move back until its old place is filled. */
        uint64_t carried = tag;
        uint64_t way = 0;
        do {
            uint64_t displaced = set[way];
            set[way] = carried;
            carried = displaced;
        } while (carried != tag && ++way < ways);
        if (carried != tag) {
            missed[misses++] = line;
        }
    }
    return misses;
}

bool set_cache_remove(set_cache *cache, uint64_t line) {
    uint32_t ways = cache->shape.ways;
    uint64_t *set = cache->tags + ways * cache_shape_set(cache->shape, line);
    for (uint32_t way = 0; way < ways; way++) {
        if (set[way] == line + 1) {
            memmove(set + way, set + way + 1, (ways - way - 1) * sizeof *set);
            set[ways - 1] = 0;
            return true;
        }
    }
    return false;
}

void set_cache_clear(set_cache *cache) {
    memset(cache->tags, 0, cache_shape_lines(cache->shape) * sizeof *cache->tags);
}

void set_cache_close(set_cache *cache) {
    free(cache->tags);
}
