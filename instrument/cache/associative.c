#include "instrument/cache/associative.h"

#include <stdlib.h>

/* Enough that a chain seldom has two nodes, which keeps the search's branch predictable. */
#define BUCKETS_PER_LINE 8

typedef struct associative_node {
    uint64_t line;
    uint32_t newer;
    uint32_t older;
    uint32_t chained; /* 0 ends the chain */
} node;

bool associative_open(associative_cache *cache, uint32_t lines) {
    unsigned bits = 1;
    while (((size_t)1 << bits) < (size_t)lines * BUCKETS_PER_LINE) {
        bits++;
    }
    *cache = (associative_cache){.nodes = calloc((size_t)lines + 1, sizeof(node)),
                                 .buckets = calloc((size_t)1 << bits, sizeof(uint32_t)),
                                 .shift = 64 - bits,
                                 .capacity = lines};
    return cache->nodes && cache->buckets;
}

static uint32_t *bucket_of(const associative_cache *cache, uint64_t line) {
    return &cache->buckets[line * 0x9e3779b97f4a7c15U >> cache->shift];
}

static void leave_ring(node *nodes, uint32_t at) {
    nodes[nodes[at].newer].older = nodes[at].older;
    nodes[nodes[at].older].newer = nodes[at].newer;
}

static uint32_t evict(associative_cache *cache) {
    node *nodes = cache->nodes;
    uint32_t victim = nodes[0].newer;
    uint32_t *link = bucket_of(cache, nodes[victim].line);
    while (*link != victim) {
        link = &nodes[*link].chained;
    }
    *link = nodes[victim].chained;
    leave_ring(nodes, victim);
    return victim;
}

size_t associative_access(associative_cache *cache, const uint64_t *lines, size_t count) {
    node *nodes = cache->nodes;
    size_t misses = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t *bucket = bucket_of(cache, lines[i]);
        uint32_t at = *bucket;
        while (at && nodes[at].line != lines[i]) {
            at = nodes[at].chained;
        }
        if (at) {
            leave_ring(nodes, at);
        } else {
            misses++;
            at = cache->used < cache->capacity ? ++cache->used : evict(cache);
            nodes[at].line = lines[i];
            nodes[at].chained = *bucket;
            *bucket = at;
        }
        nodes[at].newer = 0;
        nodes[at].older = nodes[0].older;
        nodes[nodes[0].older].newer = at;
        nodes[0].older = at;
    }
    return misses;
}

void associative_clear(associative_cache *cache) {
    for (; cache->used; cache->used--) {
        *bucket_of(cache, cache->nodes[cache->used].line) = 0;
    }
    cache->nodes[0] = (node){0};
}

void associative_close(associative_cache *cache) {
    free(cache->nodes);
    free(cache->buckets);
}
