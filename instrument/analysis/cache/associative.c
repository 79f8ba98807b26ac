#include "instrument/analysis/cache/associative.h"

#include <stdlib.h>
#include <string.h>

/* Enough that a chain seldom has two nodes, which keeps the search's branch predictable. */
#define BUCKETS_PER_LINE 8

/* The log is compacted when it is full, so the longer it is the more seldom. */
#define LOG_PER_LINE 2
#define LOG_EXTRA 4096

typedef struct associative_node {
    uint64_t line;
    uint32_t last_use; /* its place in the log */
    uint32_t chained;  /* 0 ends the chain */
} node;

bool associative_open(associative_cache *cache, uint32_t lines) {
    unsigned bits = 1;
    while (((size_t)1 << bits) < (size_t)lines * BUCKETS_PER_LINE) {
        bits++;
    }
    uint32_t log_size = lines * LOG_PER_LINE + LOG_EXTRA;
    *cache = (associative_cache){.nodes = calloc((size_t)lines + 1, sizeof(node)),
                                 .buckets = calloc((size_t)1 << bits, sizeof(uint32_t)),
                                 .log = calloc(log_size, sizeof(uint32_t)),
                                 .log_size = log_size,
                                 .shift = 64 - bits,
                                 .capacity = lines};
    return cache->nodes && cache->buckets && cache->log;
}

static uint32_t *bucket_of(const associative_cache *cache, uint64_t line) {
    return &cache->buckets[line * 0x9e3779b97f4a7c15U >> cache->shift];
}

static void compact(associative_cache *cache) {
    uint32_t *log = cache->log;
    uint32_t kept = 0;
    for (uint32_t use = cache->oldest; use < cache->log_size; use++) {
        uint32_t at = log[use];
        if (cache->nodes[at].last_use == use) {
            cache->nodes[at].last_use = kept;
            log[kept++] = at;
        }
    }
    cache->oldest = 0;
    cache->newest = kept;
}

static uint32_t evict(associative_cache *cache) {
    node *nodes = cache->nodes;
    uint32_t use = cache->oldest;
    while (nodes[cache->log[use]].last_use != use) {
        use++;
    }
    cache->oldest = use + 1;
    uint32_t victim = cache->log[use];
    uint32_t *link = bucket_of(cache, nodes[victim].line);
    while (*link != victim) {
        link = &nodes[*link].chained;
    }
    *link = nodes[victim].chained;
    return victim;
}

/* The log has room for them all. */
static size_t access_lines(associative_cache *cache, const uint64_t *lines, uint32_t count,
                           bool *missed) {
    const associative_cache fixed = *cache; /* a copy, which no store below can change */
    size_t misses = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *bucket = bucket_of(&fixed, lines[i]);
        uint32_t at = *bucket;
        while (at && fixed.nodes[at].line != lines[i]) {
            at = fixed.nodes[at].chained;
        }
        if (!at) {
            misses++;
            if (missed) {
                missed[i] = true;
            }
            at = cache->used < cache->capacity ? ++cache->used : evict(cache);
            fixed.nodes[at].line = lines[i];
            fixed.nodes[at].chained = *bucket;
            *bucket = at;
        }
        fixed.nodes[at].last_use = fixed.newest + i;
        fixed.log[fixed.newest + i] = at;
    }
    cache->newest += count;
    return misses;
}

static size_t access_all(associative_cache *cache, const uint64_t *lines, size_t count,
                         bool *missed) {
    size_t misses = 0;
    for (size_t done = 0; done < count;) {
        if (cache->newest == cache->log_size) {
            compact(cache);
        }
        uint32_t room = cache->log_size - cache->newest;
        uint32_t part = count - done < room ? (uint32_t)(count - done) : room;
        misses += access_lines(cache, lines + done, part, missed ? missed + done : NULL);
        done += part;
    }
    return misses;
}

size_t associative_access(associative_cache *cache, const uint64_t *lines, size_t count) {
    return access_all(cache, lines, count, NULL);
}

void associative_mark(associative_cache *cache, const uint64_t *lines, size_t count, bool *missed) {
    memset(missed, 0, count * sizeof *missed);
    access_all(cache, lines, count, missed);
}

void associative_clear(associative_cache *cache) {
    for (; cache->used; cache->used--) {
        *bucket_of(cache, cache->nodes[cache->used].line) = 0;
    }
    cache->oldest = 0;
    cache->newest = 0;
}

void associative_close(associative_cache *cache) {
    free(cache->nodes);
    free(cache->buckets);
    free(cache->log);
}
