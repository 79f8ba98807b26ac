/* Sets of stamps. A stamp numbers a strand, from 1, in the order in which the strands ran.
 *
 * A set is a bitmap: its last word in the open, and the words before in a tree whose nodes the sets
 * share, with no node for a range that is all in or all out. So a copy is free, and a union costs
 * only where the two differ, which for a structured program is nearly always the last word.
 *
 * Invariant: a node never changes its contents, and the tree holds no word from `word` on. A zeroed
 * set is empty. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_ORDER_STAMP_SET_H
#define INSTRUMENT_INPROCESS_DETECTOR_ORDER_STAMP_SET_H

#include "instrument/inprocess/detector/store/pool.h"

#include <stdint.h>

typedef uint32_t stamp;

typedef struct {
    struct stamp_node *root;
    uint64_t bits;
    uint32_t word;
} stamp_set;

/* What the `nodes` below must be. */
pool stamp_set_pool(budget *memory);

bool stamp_set_has(const stamp_set *self, stamp wanted);

/* No stamp in the set is later than `latest`. */
void stamp_set_add(pool *nodes, stamp_set *self, stamp latest);

/* Adds all of `other`. An `identity` other than 0 is never given for another set than this one,
 * which only grows: what it has taken in once, it need not look at again. */
void stamp_set_absorb(pool *nodes, stamp_set *self, uint64_t identity, const stamp_set *other);

stamp_set stamp_set_copy(const stamp_set *self);

/* Leaves the set empty. */
void stamp_set_free(pool *nodes, stamp_set *self);

#endif
