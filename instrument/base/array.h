/* Memory for plain arrays, which free() releases.
 *
 * Invariant: an array that cannot grow stays as it was. */
#ifndef INSTRUMENT_BASE_ARRAY_H
#define INSTRUMENT_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

/* As calloc, for an array that will be written throughout. A large one asks for huge pages, since
 * the faults of small ones can take longer than filling them. */
void *array_dense(size_t count, size_t item_size);

/* `items` is the address of the array's pointer. New items are not initialised. */
bool array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size);

/* Makes room for `wanted` items; false if memory runs out. */
#define array_reserve(items, capacity, wanted)                                                     \
    ((size_t)(wanted) <= (capacity) || array_grow(&(items), &(capacity), wanted, sizeof *(items)))

#endif
