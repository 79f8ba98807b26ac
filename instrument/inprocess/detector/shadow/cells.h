/* Shadow memory: a 32-bit cell for every 8 bytes of the program's address space, zero at first.
 * Only cells that are written take memory.
 *
 * Invariant: a cell that is not zero has its line's and its page's bit set, so that a large range
 * can be searched without reading it. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_SHADOW_CELLS_H
#define INSTRUMENT_INPROCESS_DETECTOR_SHADOW_CELLS_H

#include "instrument/inprocess/detector/store/pool.h"

#include <stdint.h>

#define CELL_BYTES 8U
#define CELL_LINE_BYTES 64U
#define CELL_PAGE_BYTES (UINT64_C(64) * CELL_LINE_BYTES)
#define CELL_REGION_BYTES (UINT64_C(1) << 26)
#define CELL_REGIONS (UINT64_C(1) << 22) /* for addresses of 48 bits; higher bits are tags */

typedef uint32_t cell;

typedef struct cell_region {
    cell cells[CELL_REGION_BYTES / CELL_BYTES];
    uint64_t lines[CELL_REGION_BYTES / CELL_PAGE_BYTES]; /* a word for each page */
    uint64_t pages[CELL_REGION_BYTES / CELL_PAGE_BYTES / 64];
    uint64_t address;
    struct cell_region *next;
} cell_region;

typedef struct {
    budget *memory; /* which is not charged: the cells follow the program's own footprint */
    cell_region **regions;
    cell_region *first;
} cell_space;

void cells_init(cell_space *self, budget *memory);
void cells_free(cell_space *self);

cell_region *cells_add_region(cell_space *self, uint64_t address);

static inline cell_region *cells_region(cell_space *self, uint64_t address) {
    cell_region *region = self->regions[address / CELL_REGION_BYTES % CELL_REGIONS];
    return __builtin_expect(region != NULL, 1) ? region : cells_add_region(self, address);
}

static inline cell *cells_at(cell_region *region, uint64_t address) {
    return &region->cells[address % CELL_REGION_BYTES / CELL_BYTES];
}

/* Call when a cell stops being zero. */
static inline void cells_mark(cell_region *region, uint64_t address) {
    uint64_t page = address % CELL_REGION_BYTES / CELL_PAGE_BYTES;
    region->lines[page] |= UINT64_C(1) << address / CELL_LINE_BYTES % 64;
    region->pages[page / 64] |= UINT64_C(1) << page % 64;
}

/* Replaces each cell of [low, high) that is not zero with what `visit` returns for it. */
typedef cell (*cell_visitor)(void *context, uint64_t address, cell value);
void cells_visit(cell_space *self, uint64_t low, uint64_t high, cell_visitor visit, void *context);
void cells_visit_all(cell_space *self, cell_visitor visit, void *context);

#endif
