#include "instrument/inprocess/detector/store/pool.h"

#include "instrument/base/mapped.h"

#include <stdlib.h>
#include <string.h>

enum { CHUNK_BYTES = 32 << 10, FIRST_CAPACITY = 256 };

typedef struct pool_link {
    struct pool_link *next;
} pool_link;

void budget_fail(const budget *self, shortage what) {
    self->exhausted(what);
    abort();
}

void *budget_grow(budget *self, void *block, size_t bytes, size_t wanted) {
    if (wanted - bytes > self->limit - self->used) {
        budget_fail(self, SHORT_OF_BUDGET);
    }
    void *larger = mapped_grow(block, bytes, wanted);
    if (!larger) {
        budget_fail(self, SHORT_OF_MEMORY);
    }
    self->used += wanted - bytes;
    return larger;
}

void budget_free(budget *self, void *block, size_t bytes) {
    mapped_free(block, bytes);
    self->used -= bytes;
}

void budget_double(budget *self, void *items, size_t *capacity, size_t item_size) {
    size_t wanted = *capacity ? 2 * *capacity : FIRST_CAPACITY;
    void *block;
    memcpy(&block, items, sizeof block);
    block = budget_grow(self, block, *capacity * item_size, wanted * item_size);
    memcpy(items, &block, sizeof block);
    *capacity = wanted;
}

static void push(pool_link **list, void *item) {
    pool_link *link = item;
    link->next = *list;
    *list = link;
}

static pool_link *refill(pool *self) {
    char *chunk = budget_grow(self->memory, NULL, 0, CHUNK_BYTES);
    push(&self->chunks, chunk);
    size_t end = CHUNK_BYTES;
    do {
        end -= self->item_size;
        push(&self->free, chunk + end);
    } while (end >= sizeof(pool_link) + self->item_size);
    return self->free;
}

void *pool_take(pool *self) {
    pool_link *item = self->free ? self->free : refill(self);
    self->free = item->next;
    return item;
}

void pool_give(pool *self, void *item) {
    push(&self->free, item);
}

void pool_free(pool *self) {
    while (self->chunks) {
        pool_link *chunk = self->chunks;
        self->chunks = chunk->next;
        budget_free(self->memory, chunk, CHUNK_BYTES);
    }
    self->free = NULL;
}
