/* The workers' tallies lie side by side, and there is no model build to say so. The cure gives each
 * cache lines of its own. */
#include <stdatomic.h>
#include <stdio.h>
#include <wsf.h>

#ifdef CURED
enum { APART = 16 };
#else
enum { APART = 1 };
#endif

static _Alignas(128) atomic_long tallies[WSF_MAX_WORKERS * APART];

static void count(size_t begin, size_t end, void *unused) {
    (void)unused;
    atomic_long *tally = &tallies[(size_t)wsf_worker_id() * APART];
    for (size_t i = begin; i < end; i++) {
        *tally += (long)(i % 3); /* planted */
    }
}

int main(void) {
    int error = wsf_for(0, 1500000, 0, count, NULL);
    long total = 0;
    for (size_t i = 0; i < WSF_MAX_WORKERS; i++) {
        total += tallies[i * APART];
    }
    printf("%ld\n", total);
    return error;
}
