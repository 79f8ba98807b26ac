/* The paper's memory blocks m[1] .. m[C+1].
 *
 * A block is one cache line unless it is scaled up. Reading a block tells the cache model of it and
 * really loads each of its lines, so the model and the hardware see the same accesses.
 *
 * Invariant: after blocks_create nothing writes the blocks, so tasks share them without a race. */
#ifndef BENCHMARKS_PAPER_PROGRAMS_BLOCKS_H
#define BENCHMARKS_PAPER_PROGRAMS_BLOCKS_H

#include <stdbool.h>
#include <stddef.h>

enum { BLOCK_LINE_BYTES = 64 };

/* `count` blocks of `lines` lines each. False if there is no memory for them. */
bool blocks_create(size_t count, size_t lines);
void blocks_destroy(void);

/* m[index], from 1. */
void block_read(size_t index);

/* m[first] .. m[last], upwards or downwards. */
void blocks_read(size_t first, size_t last);

#endif
