/* The shapes of the model's caches, and the options that set them.
 *
 * Invariant: every line is 64 bytes, and a shape that is in use has at least one set and one way.
 */
#ifndef INSTRUMENT_ANALYSIS_CACHE_GEOMETRY_H
#define INSTRUMENT_ANALYSIS_CACHE_GEOMETRY_H

#include "instrument/base/host/host.h"
#include "instrument/base/problem.h"

#include <stdint.h>

#define CACHE_DEFAULT_LINES 512

typedef enum {
    CACHE_PAPER, /* the paper's: fully associative, C lines */
    CACHE_L1,
    CACHE_L2, /* sees only what misses in L1, if there is one */
    CACHE_LEVELS
} cache_level;

#define CACHE_NOT_MODELLED "this level is not modelled; give its size and ways with --l1 and --l2"

/* Zero ways: the level is not modelled. */
typedef struct {
    uint32_t sets;
    uint32_t ways;
} cache_shape;

typedef struct {
    cache_shape level[CACHE_LEVELS];
} cache_geometry;

/* The paper's cache alone. */
static inline cache_geometry cache_geometry_paper(uint32_t lines) {
    return (cache_geometry){.level = {[CACHE_PAPER] = {1, lines}}};
}

/* The paper's cache of CACHE_DEFAULT_LINES, with the machine's L1 and L2. A level that is not known
 * is left out, and L2 with L1. */
cache_geometry cache_geometry_of(const host *machine);

static inline uint64_t cache_shape_lines(cache_shape shape) {
    return (uint64_t)shape.sets * shape.ways;
}

/* The set that a line belongs to. */
static inline uint64_t cache_shape_set(cache_shape shape, uint64_t line) {
    return shape.sets & (shape.sets - 1) ? line % shape.sets : line & (shape.sets - 1);
}

/* "paper", "l1" or "l2". */
const char *cache_level_name(cache_level level);

/* Applies the option of a level: --cache-lines C, --l1 SIZE,WAYS or --l2 SIZE,WAYS. The last two
 * also take "none". */
bool cache_geometry_set(cache_geometry *geometry, cache_level level, const char *value,
                        problem *why);

#define CACHE_LINES_HELP "lines in the paper's fully associative cache (default 512)"
#define CACHE_L1_HELP "the model's L1, such as 32K,8, or none (default: this machine's)"
#define CACHE_L2_HELP "the model's L2, such as 1M,16, or none (default: this machine's)"

#endif
