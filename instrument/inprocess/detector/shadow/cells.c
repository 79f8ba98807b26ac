#include "instrument/inprocess/detector/shadow/cells.h"

#include "instrument/base/mapped.h"

#include <sys/mman.h>

#define DIRECTORY_BYTES (CELL_REGIONS * sizeof(cell_region *))

static void *reserve(const cell_space *self, size_t bytes) {
    void *block = mapped_new(bytes);
    if (!block) {
        budget_fail(self->memory, SHORT_OF_MEMORY);
    }
    madvise(block, bytes, MADV_NOHUGEPAGE); /* most of it stays untouched */
    return block;
}

void cells_init(cell_space *self, budget *memory) {
    *self = (cell_space){.memory = memory};
    self->regions = reserve(self, DIRECTORY_BYTES);
}

void cells_free(cell_space *self) {
    for (cell_region *region = self->first, *next; region; region = next) {
        next = region->next;
        mapped_free(region, sizeof *region);
    }
    mapped_free(self->regions, DIRECTORY_BYTES);
}

cell_region *cells_add_region(cell_space *self, uint64_t address) {
    cell_region *region = reserve(self, sizeof *region);
    region->address = address - address % CELL_REGION_BYTES;
    region->next = self->first;
    return self->first = self->regions[address / CELL_REGION_BYTES % CELL_REGIONS] = region;
}

/* Of the 64 units that begin at `base`, those that overlap [low, high); at least one does. */
static uint64_t overlapping(uint64_t base, uint64_t unit, uint64_t low, uint64_t high) {
    uint64_t first = low > base ? (low - base) / unit : 0;
    uint64_t last = (high - 1 - base) / unit;
    return UINT64_MAX << first & UINT64_MAX >> (last < 63 ? 63 - last : 0);
}

typedef struct {
    uint64_t low;
    uint64_t high;
    cell_visitor visit;
    void *context;
} search;

/* This and the next return whether anything is left. */
static bool visit_line(cell_region *region, uint64_t line, const search *wanted) {
    cell *cells = cells_at(region, line);
    cell left = 0;
    for (uint64_t i = 0; i < CELL_LINE_BYTES / CELL_BYTES; i++) {
        uint64_t address = line + i * CELL_BYTES;
        if (cells[i] && address + CELL_BYTES > wanted->low && address < wanted->high) {
            cells[i] = wanted->visit(wanted->context, address, cells[i]);
        }
        left |= cells[i];
    }
    return left != 0;
}

static bool visit_page(cell_region *region, uint64_t page, const search *wanted) {
    uint64_t *lines = &region->lines[page % CELL_REGION_BYTES / CELL_PAGE_BYTES];
    uint64_t chosen = *lines & overlapping(page, CELL_LINE_BYTES, wanted->low, wanted->high);
    for (; chosen; chosen &= chosen - 1) {
        uint64_t index = (uint64_t)__builtin_ctzll(chosen);
        if (!visit_line(region, page + index * CELL_LINE_BYTES, wanted)) {
            *lines &= ~(UINT64_C(1) << index);
        }
    }
    return *lines != 0;
}

void cells_visit(cell_space *self, uint64_t low, uint64_t high, cell_visitor visit, void *context) {
    const uint64_t stride = UINT64_C(64) * CELL_PAGE_BYTES;
    const search wanted = {low, high, visit, context};
    for (uint64_t base = low - low % stride; base < high && low < high; base += stride) {
        cell_region *region = self->regions[base / CELL_REGION_BYTES % CELL_REGIONS];
        if (!region) {
            base += CELL_REGION_BYTES - base % CELL_REGION_BYTES - stride;
            continue;
        }
        uint64_t *pages = &region->pages[base % CELL_REGION_BYTES / stride];
        uint64_t chosen = *pages ? *pages & overlapping(base, CELL_PAGE_BYTES, low, high) : 0;
        for (; chosen; chosen &= chosen - 1) {
            uint64_t index = (uint64_t)__builtin_ctzll(chosen);
            if (!visit_page(region, base + index * CELL_PAGE_BYTES, &wanted)) {
                *pages &= ~(UINT64_C(1) << index);
            }
        }
    }
}

void cells_visit_all(cell_space *self, cell_visitor visit, void *context) {
    for (const cell_region *region = self->first; region; region = region->next) {
        cells_visit(self, region->address, region->address + CELL_REGION_BYTES, visit, context);
    }
}
