#include "instrument/analysis/tables.h"

#include <sys/mman.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)

void *table_new_sparse(size_t entries, size_t entry_bytes) {
    return calloc(entries + 1, entry_bytes);
}

/* With small pages, faulting a table in takes longer than the pass that fills it. */
void *table_new(size_t entries, size_t entry_bytes) {
    char *table = table_new_sparse(entries, entry_bytes);
    size_t bytes = entries * entry_bytes;
    size_t skipped = -(uintptr_t)table % HUGE_PAGE_BYTES;
    if (table && bytes >= skipped + HUGE_PAGE_BYTES) {
        madvise(table + skipped, (bytes - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES,
                MADV_HUGEPAGE);
    }
    return table;
}
