/* Every item is added to one atomic total. The cure adds once for each piece of the loop. */
#include "../work.h"

#include <stdatomic.h>
#include <stdio.h>
#include <wsf.h>

enum { ITEMS = 3000000 };
static _Atomic uint64_t total;

static void add_up(size_t begin, size_t end, void *unused) {
    (void)unused;
#ifdef CURED
    uint64_t sum = 0;
    for (size_t i = begin; i < end; i++) {
        sum += scramble(i, 6);
    }
    total += sum;
#else
    for (size_t i = begin; i < end; i++) {
        total += scramble(i, 6); /* planted */
    }
#endif
}

int main(void) {
    int error = wsf_for(0, ITEMS, ITEMS / 128, add_up, NULL);
    printf("%llx\n", (unsigned long long)total);
    return error;
}
