/* Guarded task stacks, which workers take from their caches over a shared pool.
 *
 * A fork takes a stack and its future's end puts it back, in machine code and uncounted. Only the
 * fork that finds the cache empty comes here, and its future ends here too. By then the stacks that
 * came with its own are back, so it counts for them all, and a deep recursion sheds its stacks as
 * it unwinds. */
#ifndef RUNTIME_MEMORY_STACK_H
#define RUNTIME_MEMORY_STACK_H

#include "runtime/memory/block_cache.h"

/* Lies at the top of its stack: frames begin just below it. */
typedef struct wsf_stack_ {
    _Alignas(16) wsf_block block;
    /* The future that was started on it. Until that ends, machine code may keep its parent's entry
     * here instead, or a scoped task's record. */
    struct wsf_slot_ *slot;
    wsf_block_pool *pool;
    wsf_arena *arena;
    const void *low;
    size_t bytes;
    void *fiber; /* ThreadSanitizer's */
    unsigned valgrind_id;
    unsigned companions; /* stacks that entered the cache with it, and have not been counted */

    /* For the search for a cycle of waits, which keeps here what it knows of the stack's task. */
    uint64_t search_mark;
    const struct wsf_waiter_ *searched_from;
} wsf_stack;

/* The process's pool of such stacks for roots or for futures; see wsf_block_pool_shared. */
wsf_block_pool *wsf_stack_pool(size_t bytes, bool for_roots, wsf_guard guard, int node);

/* The stack that holds an address in this arena of stacks. */
wsf_stack *wsf_stack_holding(const wsf_arena *arena, const void *address);

/* Fills the empty cache. Returns null, or why it could not and what to do about it. */
const char *wsf_stack_refill(wsf_block_cache *cache);

/* A stack, or null and the reason. */
static inline wsf_stack *wsf_stack_take(wsf_block_cache *cache, const char **why) {
    *why = cache->free ? NULL : wsf_stack_refill(cache);
    return *why ? NULL : (wsf_stack *)wsf_block_take(cache);
}

/* The caller may still be running on the stack, if it took that from this cache. */
static inline void wsf_stack_give(wsf_block_cache *cache, wsf_stack *stack) {
    /* Twice, since they are sure to be a gain; most other stacks that are given were just taken. */
    unsigned count = 1 + 2 * stack->companions;
    stack->companions = 0;
    wsf_block_give(cache, stack->pool, &stack->block, count);
}

#endif
