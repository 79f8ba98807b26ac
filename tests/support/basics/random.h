/* Seeded random numbers for tests (SplitMix64): the same on every machine. */
#ifndef TESTS_SUPPORT_BASICS_RANDOM_H
#define TESTS_SUPPORT_BASICS_RANDOM_H

#include <stdint.h>

static inline uint64_t random_mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

/* Any value, zero too, will do as the first state. */
static inline uint64_t random_next(uint64_t *state) {
    *state += UINT64_C(0x9e3779b97f4a7c15);
    return random_mix(*state);
}

/* 0 .. limit-1; 0 if limit is 0. */
static inline uint32_t random_below(uint64_t *state, uint32_t limit) {
    return (uint32_t)(((random_next(state) >> 32) * limit) >> 32);
}

#endif
