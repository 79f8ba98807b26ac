/* Seeded random numbers. A task keeps its own state, so no draw depends on the schedule. */
#ifndef BENCHMARKS_PAPER_PROGRAMS_DRAW_H
#define BENCHMARKS_PAPER_PROGRAMS_DRAW_H

#include <stddef.h>
#include <stdint.h>

/* The upper half of a 64-bit linear congruential generator, with Knuth's constants. */
static inline uint32_t draw(uint64_t *state) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(*state >> 32);
}

/* 0 .. bound-1, for a bound from 1 to 2^32. */
static inline size_t draw_below(uint64_t *state, size_t bound) {
    return (size_t)(((uint64_t)draw(state) * bound) >> 32);
}

#endif
