/* A pool of equal blocks that all workers share: stacks, slabs of slots, or records. A block is one
 * part of an arena. It is warm from when it is first taken, and cold once its memory has gone back.
 *
 * A shared pool serves every runtime's workers on one NUMA node. Idle blocks beyond its reserve go
 * cold after lying unused from one pass of the scavenger to the next.
 *
 * Invariant: no system call is made under a pool's lock. */
#ifndef RUNTIME_MEMORY_BLOCK_POOL_H
#define RUNTIME_MEMORY_BLOCK_POOL_H

#include "runtime/memory/arena.h"

#include <pthread.h>

/* The first member of whatever a pool holds. */
typedef struct wsf_block {
    struct wsf_block *next;
} wsf_block;

typedef struct {
    wsf_block *first, *last; /* `last` has no `next` */
    size_t count;
} wsf_block_list;

typedef struct {
    /* Makes a block of a cold part. If null, the block is the part as it stands. */
    wsf_block *(*warm_up)(wsf_arena *arena, unsigned index);
    /* Undoes that, and returns the block's arena. If null, blocks stay warm. */
    wsf_arena *(*cool_down)(wsf_block *block);
    size_t reserve;
    bool stays_mapped; /* its blocks may be read after they have gone cold */
    /* If it does, and this is not 0: a pool with so many arenas cuts the next from huge pages. */
    size_t arenas_before_huge;
} wsf_block_kind;

typedef struct wsf_block_pool {
    const wsf_block_kind *kind;
    wsf_arena_layout layout;
    struct wsf_block_pool *older; /* among the shared pools */

    WSF_APART pthread_mutex_t lock;
    wsf_block_list recent, aged; /* idle since after the last pass, and since before it */
    size_t reserve;
    wsf_arena *arenas;   /* a ring, in which those with cold parts come first */
    atomic_bool growing; /* somebody is mapping an arena */
    /* For whoever that is. */
    size_t arenas_mapped;
    char *uncut, *uncut_end; /* the rest of the last huge page */
} wsf_block_pool;

/* A pool of the caller's own, whose blocks stay warm until it is destroyed, in use or not. */
void wsf_block_pool_init(wsf_block_pool *pool, size_t block_bytes);
void wsf_block_pool_destroy(wsf_block_pool *pool);

/* Visits each block of such a pool, under its lock. One that was never used is zeroed. */
void wsf_block_pool_visit(wsf_block_pool *pool, void (*visit)(wsf_block *block, void *context),
                          void *context);

/* The process's pool of this kind and layout; null if there is no memory. The caller holds the lock
 * under which runtimes start. */
wsf_block_pool *wsf_block_pool_shared(const wsf_block_kind *kind, wsf_arena_layout layout);

/* In a child of fork(): the shared pools may have been in any state, so new ones are made. */
void wsf_block_pools_forget(void);

typedef enum { WSF_SHORT_OF_ADDRESSES, WSF_SHORT_OF_MAPPINGS } wsf_shortage;

/* Up to `most` idle blocks, or else one that was cold. If there is none, *why tells the reason. */
wsf_block_list wsf_block_pool_take(wsf_block_pool *pool, size_t most, wsf_shortage *why);

void wsf_block_pool_give(wsf_block_pool *pool, wsf_block_list blocks);

/* Raises the reserve to `blocks`, if it is lower. */
void wsf_block_pool_reserve(wsf_block_pool *pool, size_t blocks);

/* Makes these blocks of a shared pool cold at once, and all its idle ones. */
void wsf_block_pool_release(wsf_block_pool *pool, wsf_block_list blocks);

#endif
