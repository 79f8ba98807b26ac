/* A library's start-up binds the main thread to one CPU, and every worker inherits that. The cure
 * leaves the mask alone. */
#include "../work.h"

#include <sched.h>
#include <stdio.h>
#include <wsf.h>

enum { ITEMS = 256 };
static uint64_t results[ITEMS];

static void compute(size_t begin, size_t end, void *unused) {
    (void)unused;
    for (size_t i = begin; i < end; i++) {
        results[i] = scramble(i, 30000);
    }
}

int main(void) {
#ifndef CURED
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
#endif
    int error = wsf_for(0, ITEMS, 1, compute, NULL);
    printf("%llx\n", (unsigned long long)results[ITEMS - 1]);
    return error;
}
