/* A worker's pool of guarded task stacks, mapped lazily, an arena at a time.
 *
 * Only its owner takes from a pool or trims it. A stack whose task ended on another worker comes
 * back through `returned`, so no pool grows beyond its own peak. A stack is warm from when it is
 * first taken until it is trimmed; only warm stacks hold memory. */
#ifndef RUNTIME_MEMORY_STACK_H
#define RUNTIME_MEMORY_STACK_H

#include "runtime/os/system.h"

/* Lies at the top of its stack: frames begin just below it. */
typedef struct wsf_stack_ {
    _Alignas(16) struct wsf_stack_ *next;
    struct wsf_slot_ *slot; /* the future that was started on it */
    struct wsf_stack_pool *pool;
    struct wsf_arena *arena;
    const void *low;
    size_t bytes;
    void *fiber; /* ThreadSanitizer's */
    unsigned valgrind_id;
} wsf_stack;

typedef struct wsf_stack_pool {
    wsf_stack *free; /* last in, first out */
    size_t warm;
    size_t stride; /* a guard and a stack */
    bool mprotect_guards;
    struct wsf_arena *arenas;
    struct wsf_arena *spare; /* the arenas that have cold stacks */
    WSF_APART _Atomic(wsf_stack *) returned;
} wsf_stack_pool;

void wsf_stack_pool_init(wsf_stack_pool *pool, size_t bytes, bool mprotect_guards);

/* Every stack has been given back. */
void wsf_stack_pool_destroy(wsf_stack_pool *pool);

/* Fills the empty free list. Returns null, or why it could not and what to do about it. */
const char *wsf_stack_pool_refill(wsf_stack_pool *pool);

/* Gives the memory of all free stacks but `keep` back to the system. */
void wsf_stack_pool_trim(wsf_stack_pool *pool, size_t keep);

/* The free list is not empty. */
static inline wsf_stack *wsf_stack_take(wsf_stack_pool *pool) {
    wsf_stack *stack = pool->free;
    pool->free = stack->next;
    return stack;
}

/* By the pool's owner. */
static inline void wsf_stack_put(wsf_stack *stack) {
    stack->next = stack->pool->free;
    stack->pool->free = stack;
}

/* By any other worker. */
void wsf_stack_return(wsf_stack *stack);

#endif
