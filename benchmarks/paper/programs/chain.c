/* Future-first's worst case: one steal makes every touch of a chain deviate. */
#include "benchmarks/paper/programs/blocks.h"
#include "benchmarks/paper/programs/programs.h"

#include <stdint.h>
#include <stdlib.h>

static void *chain_link(void *previous) {
    block_read(size.lines + 1);
    blocks_read(1, size.lines);
    wsf_touch(*(const wsf_future *)previous);
    block_read(size.lines);
    blocks_read(size.lines, 1);
    return NULL;
}

void *chain(void *unused) {
    wsf_future *links = allocate_cleared(size.k + 1, sizeof *links);
    links[0] = wsf_fork(nop, NULL);
    for (size_t i = 1; i <= size.k; i++) {
        block_read(size.lines + 1);
        links[i] = wsf_fork(chain_link, &links[i - 1]);
    }
    wsf_touch(links[size.k]);
    free(links);
    return unused;
}

void *chain_row(void *unused) {
    wsf_future *chains = allocate_cleared(size.k, sizeof *chains);
    for (size_t i = 0; i < size.k; i++) {
        chains[i] = wsf_fork(chain, NULL);
    }
    for (size_t i = size.k; i > 0; i--) {
        wsf_touch(chains[i - 1]);
    }
    free(chains);
    return unused;
}

static void *rows(void *count) {
    uintptr_t n = (uintptr_t)count;
    if (n == 1) {
        return chain_row(NULL);
    }
    wsf_future left = wsf_fork(rows, (void *)(n / 2));
    rows((void *)(n - n / 2));
    return wsf_touch(left);
}

void *chain_tree(void *unused) {
    rows((void *)(uintptr_t)size.n);
    return unused;
}
