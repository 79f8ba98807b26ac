/* Each worker counts in its own element of an array. The cure gives each a cache line. */
#include "../work.h"

#include <stdio.h>
#include <wsf.h>

enum { ITEMS = 4000000 };

static _Alignas(64) struct {
#ifdef CURED
    _Alignas(64)
#endif
        volatile long count;
} matches[WSF_MAX_WORKERS];

static void search(size_t begin, size_t end, void *unused) {
    (void)unused;
    int worker = wsf_worker_id();
    for (size_t i = begin; i < end; i++) {
        matches[worker].count += (long)(scramble(i, 6) >> 63); /* planted */
    }
}

int main(void) {
    int error = wsf_for(0, ITEMS, ITEMS / 128, search, NULL);
    long total = 0;
    for (int worker = 0; worker < WSF_MAX_WORKERS; worker++) {
        total += matches[worker].count;
    }
    printf("%ld\n", total);
    return error;
}
