#include "instrument/analysis/graph/tables.h"

#include "instrument/base/array.h"

void *table_new_sparse(size_t entries, size_t entry_bytes) {
    return calloc(entries + 1, entry_bytes);
}

void *table_new(size_t entries, size_t entry_bytes) {
    return array_dense(entries + 1, entry_bytes);
}
