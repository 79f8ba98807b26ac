#include "instrument/inprocess/detector/store/map.h"

static size_t home(const map *self, map_key key) {
    uint64_t mixed = (key.first + key.second * 0xc2b2ae3d27d4eb4fU) * 0x9e3779b97f4a7c15U;
    return (size_t)(mixed >> (64 - __builtin_ctzll(self->capacity)));
}

/* Where the key is, or where it would go. */
static size_t locate(const map *self, map_key key) {
    size_t at = home(self, key);
    while (self->cells[at].value &&
           (self->cells[at].key.first != key.first || self->cells[at].key.second != key.second)) {
        at = (at + 1) & (self->capacity - 1);
    }
    return at;
}

void *map_find(const map *self, map_key key) {
    return self->count ? self->cells[locate(self, key)].value : NULL;
}

static void grow(map *self) {
    map old = *self;
    self->capacity = old.capacity ? 2 * old.capacity : 128;
    self->cells = budget_grow(self->memory, NULL, 0, self->capacity * sizeof *self->cells);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.cells[i].value) {
            self->cells[locate(self, old.cells[i].key)] = old.cells[i];
        }
    }
    map_free(&old);
}

void map_add(map *self, map_key key, void *value) {
    if (2 * ++self->count > self->capacity) {
        grow(self);
    }
    self->cells[locate(self, key)] = (map_cell){key, value};
}

void *map_remove(map *self, map_key key) {
    if (!self->count) {
        return NULL;
    }
    size_t mask = self->capacity - 1;
    size_t gap = locate(self, key);
    void *value = self->cells[gap].value;
    if (!value) {
        return NULL;
    }
    for (size_t at = (gap + 1) & mask; self->cells[at].value; at = (at + 1) & mask) {
        if (((at - home(self, self->cells[at].key)) & mask) >= ((at - gap) & mask)) {
            self->cells[gap] = self->cells[at];
            gap = at;
        }
    }
    self->cells[gap].value = NULL;
    self->count--;
    return value;
}

void map_free(map *self) {
    budget_free(self->memory, self->cells, self->capacity * sizeof *self->cells);
    *self = (map){.memory = self->memory};
}
