/* Branch and bound: how much is pruned depends on which branch runs first, and so on the policy.
 * The cure starts from a greedy guess. */
#include "../work.h"

#include <stdatomic.h>
#include <stdio.h>
#include <wsf.h>

enum { BITS = 7 };

#ifdef CURED
static atomic_long best = (1L << BITS) - 2;
#else
static atomic_long best = -1;
#endif

WSF_TASK(uint64_t, search, int, bit, long, value) {
    if (value + (1L << bit) - 1 <= best) {
        return 0;
    }
    if (bit == 0) {
        best = value;
        return scramble((uint64_t)value, 80000);
    }
    search_future clear = search_fork(bit - 1, value);
    uint64_t set = search(bit - 1, value + (1L << (bit - 1)));
    return set + search_touch(clear);
}

int main(void) {
    uint64_t sum = 0;
    int error = search_run(&sum, BITS, 0);
    printf("%llx\n", (unsigned long long)sum);
    return error;
}
