/* Touches that are not descendants of their futures' forks: after one steal, each is reached before
 * its future exists. Promises stand for the futures that are yet to be forked. */
#include "benchmarks/paper/programs/blocks.h"
#include "benchmarks/paper/programs/programs.h"

#include <stdlib.h>

static void *produce(void *promise) {
    blocks_read(1, size.lines);
    wsf_fulfill(*(const wsf_future *)promise, NULL);
    return NULL;
}

static void *fork_producers(void *argument) {
    wsf_future *promises = argument;
    for (size_t i = 0; i < size.k; i++) {
        wsf_touch(wsf_fork(produce, &promises[i]));
    }
    return NULL;
}

void *unstructured(void *unused) {
    wsf_future *promises = allocate_cleared(size.k, sizeof *promises);
    for (size_t i = 0; i < size.k; i++) {
        promises[i] = wsf_promise();
    }
    wsf_future producers = wsf_fork(fork_producers, promises);
    for (size_t i = 0; i < size.k; i++) {
        wsf_touch(promises[i]);
        block_read(size.lines + 1);
    }
    wsf_touch(producers);
    free(promises);
    return unused;
}
