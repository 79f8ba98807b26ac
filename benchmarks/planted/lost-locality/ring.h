/* Data that fits in a core's L2, and is slow to fetch from anywhere else: a ring of cache
 * lines in an order that no prefetcher can guess. Each visit uses the whole line. */
#ifndef BENCHMARKS_PLANTED_LOST_LOCALITY_RING_H
#define BENCHMARKS_PLANTED_LOST_LOCALITY_RING_H

#include <stdalign.h>
#include <stdint.h>

enum { RING_NODES = 2048, RING_WEIGHTS = 7 };

typedef struct {
    alignas(64) uint64_t next;
    uint64_t weights[RING_WEIGHTS];
} ring_node;

typedef struct {
    ring_node nodes[RING_NODES];
} ring;

/* The sequence has a full period, since the number of nodes is a power of two. */
static inline void ring_link(ring *self) {
    for (uint64_t i = 0; i < RING_NODES; i++) {
        self->nodes[i].next = (i * 1237 + 1) % RING_NODES;
    }
}

static inline void ring_update(ring *self) {
    uint64_t at = 0;
    do {
        ring_node *node = &self->nodes[at];
        at = node->next;
        node->weights[0] += node->weights[1] + node->weights[2] + node->weights[3] +
                            node->weights[4] + node->weights[5] + node->weights[6] + at;
    } while (at);
}

#endif
