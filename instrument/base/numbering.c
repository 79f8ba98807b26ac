#include "instrument/base/numbering.h"

#include <stdbool.h>
#include <stdlib.h>

#define FIRST_CELLS 64

static bool grow(numbering *table) {
    size_t old_size = table->cells ? table->mask + 1 : 0;
    size_t size = old_size ? 2 * old_size : FIRST_CELLS;
    numbering grown = {calloc(size, sizeof(numbering_cell)), size - 1, table->count};
    if (!grown.cells) {
        return false;
    }
    for (size_t i = 0; i < old_size; i++) {
        if (table->cells[i].number) {
            *numbering_probe(&grown, table->cells[i].key) = table->cells[i];
        }
    }
    free(table->cells);
    *table = grown;
    return true;
}

numbering_cell *numbering_add(numbering *table, uint64_t key, uint32_t number) {
    if ((!table->cells || 2 * table->count > table->mask) && !grow(table)) {
        return NULL;
    }
    numbering_cell *cell = numbering_probe(table, key);
    *cell = (numbering_cell){.key = key, .number = number};
    table->count++;
    return cell;
}

void numbering_free(numbering *table) {
    free(table->cells);
    *table = (numbering){0};
}
