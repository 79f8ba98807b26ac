#include "benchmarks/paper/programs/blocks.h"

#include "benchmarks/paper/programs/draw.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <wsf.h>

enum { HUGE_PAGE_BYTES = 2 << 20 };

typedef struct line {
    _Alignas(BLOCK_LINE_BYTES) const struct line *volatile next;
} line;

static line *memory;
static size_t block_lines;

/* One random cycle through the block (Sattolo's shuffle). Each load then waits for the one before
 * it, and no prefetcher can hide a miss from the clock. */
static void link_lines(line *block, uint64_t *seed) {
    for (size_t i = 0; i < block_lines; i++) {
        block[i].next = &block[i];
    }
    for (size_t i = block_lines - 1; i > 0; i--) {
        line *other = &block[draw_below(seed, i)];
        const line *next = block[i].next;
        block[i].next = other->next;
        other->next = next;
    }
}

bool blocks_create(size_t count, size_t lines) {
    size_t bytes = (count * lines * sizeof(line) / HUGE_PAGE_BYTES + 1) * HUGE_PAGE_BYTES;
    memory = aligned_alloc(HUGE_PAGE_BYTES, bytes);
    if (memory == NULL) {
        return false;
    }
    /* An L2 is indexed by physical address: only a huge page spreads the blocks evenly over its
     * sets. A refusal just blurs the effect. */
    (void)madvise(memory, bytes, MADV_HUGEPAGE);
    block_lines = lines;
    uint64_t seed = 1;
    for (size_t i = 0; i < count; i++) {
        link_lines(&memory[i * lines], &seed);
    }
    return true;
}

void blocks_destroy(void) {
    free(memory);
    memory = NULL;
}

void block_read(size_t index) {
    const line *at = &memory[(index - 1) * block_lines];
    wsf_access(at, block_lines * sizeof(line));
    for (size_t i = 0; i < block_lines; i++) {
        at = at->next;
    }
}

void blocks_read(size_t first, size_t last) {
    for (size_t i = first; i != last; i = first < last ? i + 1 : i - 1) {
        block_read(i);
    }
    block_read(last);
}
