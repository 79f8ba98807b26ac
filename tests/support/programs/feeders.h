/* A seeded random program whose promises are fulfilled by threads outside the runtime. */
#ifndef TESTS_SUPPORT_PROGRAMS_FEEDERS_H
#define TESTS_SUPPORT_PROGRAMS_FEEDERS_H

#include <stdbool.h>
#include <stdint.h>

/* Runs it on the process-wide runtime. Each promise is touched, read by several futures, waited for
 * in a nested run, released or left open. True if every wait ended once, with the right value. */
bool random_feeders_hold(uint64_t seed, uint32_t promises);

#endif
