/* Growth for plain arrays.
 *
 * Invariant: an array that cannot grow stays as it was. */
#ifndef INSTRUMENT_BASE_ARRAY_H
#define INSTRUMENT_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

/* `items` is the address of the array's pointer. New items are not initialised. */
bool array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size);

/* Makes room for `wanted` items; false if memory runs out. */
#define array_reserve(items, capacity, wanted)                                                     \
    ((size_t)(wanted) <= (capacity) || array_grow(&(items), &(capacity), wanted, sizeof *(items)))

#endif
