#include "instrument/base/array.h"

#include <stdlib.h>
#include <string.h>

bool array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    size_t room = wanted > 2 * *capacity ? wanted : 2 * *capacity;
    void *block;
    memcpy(&block, items, sizeof block);
    block = reallocarray(block, room, item_size);
    if (!block) {
        return false;
    }
    memcpy(items, &block, sizeof block);
    *capacity = room;
    return true;
}
