/* The paper's cache: fully associative with LRU replacement, at constant time an access.
 *
 * Invariant: nodes 1 .. used hold the cached lines, each in the chain of its bucket. The log lists
 * uses from `oldest` to `newest`, and only a node's last use counts. A hit thus costs two stores
 * that nothing waits for, where a linked list would make each access wait for the one before. */
#ifndef INSTRUMENT_ANALYSIS_CACHE_ASSOCIATIVE_H
#define INSTRUMENT_ANALYSIS_CACHE_ASSOCIATIVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    struct associative_node *nodes;
    uint32_t *buckets;
    uint32_t *log;
    uint32_t log_size;
    uint32_t oldest;
    uint32_t newest; /* one past it */
    unsigned shift;  /* takes a hash to a bucket */
    uint32_t capacity;
    uint32_t used;
} associative_cache;

/* False if memory runs out; the cache must be closed either way. */
bool associative_open(associative_cache *cache, uint32_t lines);

/* Returns the misses. */
size_t associative_access(associative_cache *cache, const uint64_t *lines, size_t count);

/* The same, saying of each line whether it missed. */
void associative_mark(associative_cache *cache, const uint64_t *lines, size_t count, bool *missed);

void associative_clear(associative_cache *cache);
void associative_close(associative_cache *cache);

#endif
