/* Memory straight from the kernel, so fresh, and safe to take in a signal handler.
 *
 * Invariant: a block that cannot grow stays as it was. */
#ifndef INSTRUMENT_BASE_MAPPED_H
#define INSTRUMENT_BASE_MAPPED_H

#include <stddef.h>

/* Zeroed, and aligned to a page. Null if memory runs out. */
void *mapped_new(size_t bytes);

/* Each takes a null block too. Growing gives the block's new place, or null. */
void *mapped_grow(void *block, size_t bytes, size_t wanted);
void mapped_free(void *block, size_t bytes);

#endif
