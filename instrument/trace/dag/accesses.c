#include "instrument/trace/dag/accesses.h"

bool accesses_visit(access_store *store, strand_id strand, access_sink sink, void *context,
                    problem *why) {
    uint64_t total = store ? store->count(store, strand) : 0;
    for (uint64_t done = 0; done < total; done += ACCESS_BATCH) {
        memory_access batch[ACCESS_BATCH];
        size_t count = total - done < ACCESS_BATCH ? total - done : ACCESS_BATCH;
        if (!store->read(store, strand, done, count, batch, why)) {
            return false;
        }
        sink(context, batch, count);
    }
    return true;
}
