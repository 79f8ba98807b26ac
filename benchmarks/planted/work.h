/* Work for the planted programs that needs no memory, and that no compiler can shorten. */
#ifndef BENCHMARKS_PLANTED_WORK_H
#define BENCHMARKS_PLANTED_WORK_H

#include <stdint.h>

/* A round takes a nanosecond or two. */
static inline uint64_t scramble(uint64_t value, unsigned rounds) {
    for (unsigned i = 0; i < rounds; i++) {
        value = (value ^ value >> 29) * 0x9e3779b97f4a7c15U + i;
    }
    return value;
}

#endif
