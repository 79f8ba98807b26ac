/* A set-associative cache with LRU replacement. A line belongs to set `line % sets`.
 *
 * Invariant: each set lists its lines plus one, the most recent first; 0 is an empty way. */
#ifndef INSTRUMENT_ANALYSIS_CACHE_SETS_H
#define INSTRUMENT_ANALYSIS_CACHE_SETS_H

#include "instrument/analysis/cache/geometry.h"

#include <stddef.h>

typedef struct {
    cache_shape shape;
    uint64_t *tags;
} set_cache;

/* False if memory runs out; the cache must be closed either way. */
bool set_cache_open(set_cache *cache, cache_shape shape);

/* Copies the lines that miss to `missed`, which may be `lines` itself, and returns their number. */
size_t set_cache_access(set_cache *cache, const uint64_t *lines, size_t count, uint64_t *missed);

/* Returns whether the line was there. */
bool set_cache_remove(set_cache *cache, uint64_t line);

void set_cache_clear(set_cache *cache);
void set_cache_close(set_cache *cache);

#endif
