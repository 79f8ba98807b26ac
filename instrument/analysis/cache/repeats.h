/* Thins out the accesses of inner loops before they reach the model's caches.
 *
 * Invariant: no count changes. A round of n accesses that repeats the n before it hits throughout
 * in any LRU cache of n ways or more, and leaves that cache as it found it. */
#ifndef INSTRUMENT_ANALYSIS_CACHE_REPEATS_H
#define INSTRUMENT_ANALYSIS_CACHE_REPEATS_H

#include <stddef.h>
#include <stdint.h>

/* Copies the lines to `kept` without such rounds, and returns how many are left. */
size_t drop_repeats(const uint64_t *lines, size_t count, uint32_t least_ways, uint64_t *kept);

#endif
