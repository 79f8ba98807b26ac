#include "instrument/base/array.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define LARGE_BYTES ((size_t)8 << 20)

static void *prefer_huge_pages(void *block) {
    size_t bytes = malloc_usable_size(block);
    if (bytes >= LARGE_BYTES) {
        /* From the start of the page, or the mapping would be split and realloc would copy it. */
        size_t lead = (uintptr_t)block % (size_t)getpagesize();
        madvise((char *)block - lead, lead + bytes, MADV_HUGEPAGE);
    }
    return block;
}

void *array_dense(size_t count, size_t item_size) {
    return prefer_huge_pages(calloc(count, item_size));
}

bool array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    size_t room = wanted > 2 * *capacity ? wanted : 2 * *capacity;
    void *block;
    memcpy(&block, items, sizeof block);
    block = prefer_huge_pages(reallocarray(block, room, item_size));
    if (!block) {
        return false;
    }
    memcpy(items, &block, sizeof block);
    *capacity = room;
    return true;
}
