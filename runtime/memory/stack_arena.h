/* The mappings that hold task stacks, and their guards. An arena is a row of equal parts, each a
 * guard with a stack above it.
 *
 * Descriptors are reused but never freed, so that a signal handler can walk them without a lock. */
#ifndef RUNTIME_MEMORY_STACK_ARENA_H
#define RUNTIME_MEMORY_STACK_ARENA_H

#include "runtime/os/system.h"

/* Wide, so that only a very large frame can step over it. It costs address space alone. */
#define WSF_GUARD_BYTES ((size_t)64 * 1024)

typedef struct wsf_arena {
    _Atomic(char *) base; /* null while the descriptor is unused */
    size_t stride;
    unsigned count;
    /* A bit for each stack. */
    uint64_t guarded, cold, cooling;
    struct wsf_arena *next, *next_spare; /* in its pool */
    struct wsf_arena *older;             /* among all descriptors */
} wsf_arena;

/* With every stack cold and unguarded; null if there is no room. */
wsf_arena *wsf_arena_map(size_t stride);
void wsf_arena_unmap(wsf_arena *arena);

static inline uint64_t wsf_arena_all(const wsf_arena *arena) {
    return arena->count < 64 ? (UINT64_C(1) << arena->count) - 1 : UINT64_MAX;
}

/* Where a stack's guard begins. */
static inline char *wsf_arena_part(const wsf_arena *arena, unsigned index) {
    return atomic_load_explicit(&arena->base, memory_order_relaxed) + index * arena->stride;
}

/* Guards every stack and faults its top page in, in two system calls, if the kernel can. */
void wsf_arena_prepare(wsf_arena *arena);

/* False if the kernel has no mapping left for it. */
bool wsf_arena_guard(wsf_arena *arena, unsigned index, bool use_mprotect);

typedef enum {
    WSF_IN_GUARD,
    WSF_IN_STACK,
    WSF_BELOW_STACKS, /* in no arena, but lower than one */
    WSF_ABOVE_STACKS
} wsf_whereabouts;

/* Safe in a signal handler. */
wsf_whereabouts wsf_arena_locate(uintptr_t address);

#endif
