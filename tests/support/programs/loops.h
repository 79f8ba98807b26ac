/* Seeded random calls of wsf_loop: of any length, even and uneven, nested, and with bodies that
 * fork, suspend and leave futures behind. */
#ifndef TESTS_SUPPORT_PROGRAMS_LOOPS_H
#define TESTS_SUPPORT_PROGRAMS_LOOPS_H

#include <stdbool.h>
#include <stdint.h>

/* Any thread or task may call it. False unless every index of every loop ran exactly once, before
 * its loop returned. */
bool random_loops_hold(uint64_t seed, int count);

#endif
