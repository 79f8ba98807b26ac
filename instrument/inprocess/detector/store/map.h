/* A hash table from pairs of words to pointers, with removal. Set `memory` and zero the rest.
 *
 * Invariant: at most half the cells are taken, and no free cell lies between a key and its home. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_STORE_MAP_H
#define INSTRUMENT_INPROCESS_DETECTOR_STORE_MAP_H

#include "instrument/inprocess/detector/store/pool.h"

#include <stdint.h>

typedef struct {
    uint64_t first;
    uint64_t second;
} map_key;

typedef struct {
    map_key key;
    void *value; /* null: the cell is free */
} map_cell;

typedef struct {
    budget *memory;
    map_cell *cells;
    size_t capacity;
    size_t count;
} map;

/* Null if the key is absent. */
void *map_find(const map *self, map_key key);

/* The key is absent, and the value is not null. */
void map_add(map *self, map_key key, void *value);

/* Returns the value that the key had, or null. */
void *map_remove(map *self, map_key key);

void map_free(map *self);

#endif
