/* An arena is one mapping, cut into a row of equal parts. Each part may begin with a guard.
 *
 * Descriptors are reused but never freed, so that a signal handler can walk them without a lock. */
#ifndef RUNTIME_MEMORY_ARENA_H
#define RUNTIME_MEMORY_ARENA_H

#include "runtime/os/mapping.h"
#include "runtime/os/system.h"

/* Wide, so that only a very large frame can step over it. It costs address space alone. */
#define WSF_GUARD_BYTES ((size_t)64 * 1024)

typedef enum {
    WSF_GUARD_NONE,
    WSF_GUARD_LIGHT, /* takes no mapping of its own, if the kernel can do that */
    WSF_GUARD_MPROTECT
} wsf_guard;

typedef struct {
    size_t stride; /* a part, with its guard */
    wsf_guard guard;
    int node;
} wsf_arena_layout;

typedef struct wsf_arena {
    _Atomic(char *) base; /* null while the descriptor is unused */
    _Atomic size_t bytes;
    wsf_arena_layout layout;
    unsigned count;
    _Atomic uint64_t opened; /* a bit for each part that is accessible and guarded */
    struct wsf_arena *older; /* among all descriptors */

    /* For the block pool that owns it. */
    struct wsf_block_pool *pool;
    uint64_t cold;            /* parts that are free and hold no memory */
    _Atomic uint64_t cooling; /* parts that are about to be */
    struct wsf_arena *next, *previous, *next_cooling;
} wsf_arena;

/* The most parts that an arena has. */
enum { WSF_ARENA_PARTS = 64 };

/* Null if there is no room. `base` is null, or memory for that many parts, which have no guards. */
wsf_arena *wsf_arena_map(wsf_arena_layout layout, char *base);
void wsf_arena_unmap(wsf_arena *arena);

static inline uint64_t wsf_arena_all(const wsf_arena *arena) {
    return arena->count < 64 ? (UINT64_C(1) << arena->count) - 1 : UINT64_MAX;
}

static inline char *wsf_arena_part(const wsf_arena *arena, unsigned index) {
    return atomic_load_explicit(&arena->base, memory_order_relaxed) + index * arena->layout.stride;
}

static inline unsigned wsf_arena_index(const wsf_arena *arena, const void *address) {
    return (unsigned)((size_t)((const char *)address - wsf_arena_part(arena, 0)) /
                      arena->layout.stride);
}

/* Makes a part accessible and guards it. False if the kernel has no mapping left for that. */
bool wsf_arena_open(wsf_arena *arena, unsigned index);

/* Opens every part, and faults in the page that each will use first, in a few system calls. Does
 * nothing if the kernel cannot. */
void wsf_arena_open_all(wsf_arena *arena);

/* Gives back the memory of the parts whose bits are set. Their guards stay. */
void wsf_arena_drop(const wsf_arena *arena, uint64_t parts);

typedef enum {
    WSF_IN_GUARD,
    WSF_IN_STACK,
    WSF_BELOW_STACKS, /* in no arena with guards, but lower than one */
    WSF_ABOVE_STACKS
} wsf_whereabouts;

/* Safe in a signal handler. */
wsf_whereabouts wsf_arena_locate(uintptr_t address);

/* The arena that holds the address, or null. It tries `likely` first, which may be null. */
const wsf_arena *wsf_arena_holding(const void *address, const wsf_arena *likely);

#endif
