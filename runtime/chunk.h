/* The mappings that hold task stacks, and their guards. A chunk is a row of equal parts, each a
 * guard with a stack above it.
 *
 * Descriptors are reused but never freed, so that a signal handler can walk them without a lock. */
#ifndef RUNTIME_CHUNK_H
#define RUNTIME_CHUNK_H

#include "runtime/system.h"

/* Wide, so that only a very large frame can step over it. It costs address space alone. */
#define WSF_GUARD_BYTES ((size_t)64 * 1024)

typedef struct wsf_chunk {
    _Atomic(char *) base; /* null while the descriptor is unused */
    size_t stride;
    unsigned count;
    /* A bit for each stack. */
    uint64_t guarded, cold, cooling;
    struct wsf_chunk *next, *next_spare; /* in its pool */
    struct wsf_chunk *older;             /* among all descriptors */
} wsf_chunk;

/* With every stack cold and unguarded; null if there is no room. */
wsf_chunk *wsf_chunk_map(size_t stride);
void wsf_chunk_unmap(wsf_chunk *chunk);

static inline uint64_t wsf_chunk_all(const wsf_chunk *chunk) {
    return chunk->count < 64 ? (UINT64_C(1) << chunk->count) - 1 : UINT64_MAX;
}

/* Where a stack's guard begins. */
static inline char *wsf_chunk_part(const wsf_chunk *chunk, unsigned index) {
    return atomic_load_explicit(&chunk->base, memory_order_relaxed) + index * chunk->stride;
}

/* Guards every stack and faults its top page in, in two system calls, if the kernel can. */
void wsf_chunk_prepare(wsf_chunk *chunk);

/* False if the kernel has no mapping left for it. */
bool wsf_chunk_guard(wsf_chunk *chunk, unsigned index, bool use_mprotect);

typedef enum {
    WSF_IN_GUARD,
    WSF_IN_STACK,
    WSF_BELOW_STACKS, /* in no chunk, but lower than one */
    WSF_ABOVE_STACKS
} wsf_whereabouts;

/* Safe in a signal handler. */
wsf_whereabouts wsf_chunk_locate(uintptr_t address);

#endif
