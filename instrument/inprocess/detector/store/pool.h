/* The race detector's memory. It comes straight from the kernel, because the detector runs inside
 * the program's allocator and its signal handlers.
 *
 * Invariant: no allocation returns without memory. Past the budget, or when the kernel refuses,
 * `exhausted` is called, and it does not return. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_STORE_POOL_H
#define INSTRUMENT_INPROCESS_DETECTOR_STORE_POOL_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { SHORT_OF_MEMORY, SHORT_OF_BUDGET, SHORT_OF_STAMPS } shortage;

typedef struct {
    size_t used;
    size_t limit;
    void (*exhausted)(shortage what);
} budget;

_Noreturn void budget_fail(const budget *self, shortage what);

/* Zeroed. `block` may be null, with `bytes` 0. */
void *budget_grow(budget *self, void *block, size_t bytes, size_t wanted);
void budget_free(budget *self, void *block, size_t bytes);

/* Makes room for one more item in an array; `items` is the address of its pointer. */
void budget_double(budget *self, void *items, size_t *capacity, size_t item_size);

/* Items of one size. Set the first two fields and zero the rest. */
typedef struct {
    budget *memory;
    size_t item_size;
    struct pool_link *free;
    struct pool_link *chunks;
} pool;

/* The item is not initialised. */
void *pool_take(pool *self);
void pool_give(pool *self, void *item);

/* Frees every item. */
void pool_free(pool *self);

#endif
