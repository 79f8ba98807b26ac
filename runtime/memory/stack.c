#include "runtime/memory/stack.h"

#include "runtime/memory/stack_arena.h"
#include "runtime/tools/sanitizer.h"

#include <sys/mman.h>

/* Beyond what a task is promised: the header, the stagger, the runtime's own frames, an observer's
 * hooks and a signal's frame. */
#define OVERHEAD_BYTES ((size_t)32 * 1024)

/* Tops at one offset in their pages would all compete for the same few cache sets. */
enum { STAGGER_STEPS = 16, STAGGER_BYTES = 192 };

void wsf_stack_pool_init(wsf_stack_pool *pool, size_t bytes, bool mprotect_guards) {
    size_t page = wsf_page_size();
    size_t pages = (WSF_GUARD_BYTES + bytes + OVERHEAD_BYTES + page - 1) / page;
    /* An odd number of pages spreads the tops over the sets of the TLB too. */
    pool->stride = (pages | 1) * page;
    pool->mprotect_guards = mprotect_guards;
}

static wsf_stack *warm_up(wsf_stack_pool *pool, wsf_arena *arena, unsigned index) {
    char *low = wsf_arena_part(arena, index) + WSF_GUARD_BYTES;
    size_t bytes = pool->stride - WSF_GUARD_BYTES;
    size_t stagger = (size_t)(index % STAGGER_STEPS) * STAGGER_BYTES;
    wsf_stack *stack = (wsf_stack *)(low + bytes - stagger) - 1;
    *stack = (wsf_stack){.pool = pool, .arena = arena, .low = low, .bytes = bytes};
    stack->fiber = __tsan_switch_to_fiber ? __tsan_create_fiber(0) : NULL;
    stack->valgrind_id = VALGRIND_STACK_REGISTER(low, low + bytes - 1);
    arena->cold &= ~(UINT64_C(1) << index);
    pool->warm++;
    return stack;
}

static wsf_stack *take_returned(wsf_stack_pool *pool) {
    if (!atomic_load_explicit(&pool->returned, memory_order_relaxed)) {
        return NULL;
    }
    /* Acquire: pairs with the release in wsf_stack_return. */
    return atomic_exchange_explicit(&pool->returned, NULL, memory_order_acquire);
}

const char *wsf_stack_pool_refill(wsf_stack_pool *pool) {
    pool->free = take_returned(pool);
    if (pool->free) {
        return NULL;
    }
    if (!pool->spare) {
        wsf_arena *fresh = wsf_arena_map(pool->stride);
        if (!fresh) {
            return "out of memory, address space or mappings for task stacks; keep fewer tasks "
                   "under way at once, lower WSF_STACK_SIZE, or raise the limit (ulimit -v, "
                   "vm.max_map_count)";
        }
        /* A pool that has outgrown one arena is likely to use most of the next. */
        if (pool->arenas && !pool->mprotect_guards) {
            wsf_arena_prepare(fresh);
        }
        fresh->next = pool->arenas;
        fresh->next_spare = NULL;
        pool->arenas = pool->spare = fresh;
    }
    wsf_arena *arena = pool->spare;
    unsigned index = (unsigned)__builtin_ctzll(arena->cold);
    if (!wsf_arena_guard(arena, index, pool->mprotect_guards)) {
        return "out of memory mappings for stack guards, which take two for each task under way; "
               "raise vm.max_map_count, or use Linux 6.13 or later, where guards take none";
    }
    pool->free = warm_up(pool, arena, index);
    if (!arena->cold) {
        pool->spare = arena->next_spare;
    }
    return NULL;
}

void wsf_stack_return(wsf_stack *stack) {
    wsf_stack_pool *pool = stack->pool;
    stack->next = atomic_load_explicit(&pool->returned, memory_order_relaxed);
    /* Release: the owner (acquire in take_returned) sees that we have finished with the stack. */
    while (!atomic_compare_exchange_weak_explicit(&pool->returned, &stack->next, stack,
                                                  memory_order_release, memory_order_relaxed)) {
    }
}

static void cool_down(wsf_stack *stack) {
    wsf_arena *arena = stack->arena;
    size_t index = (size_t)((char *)stack - wsf_arena_part(arena, 0)) / arena->stride;
    arena->cooling |= UINT64_C(1) << index;
    stack->pool->warm--;
    VALGRIND_STACK_DEREGISTER(stack->valgrind_id);
    if (stack->fiber) {
        __tsan_destroy_fiber(stack->fiber);
    }
}

/* Guards survive MADV_DONTNEED, so neighbours go in one call. */
static void drop_cooling_pages(wsf_arena *arena) {
    for (unsigned first = 0; first < arena->count; first++) {
        unsigned end = first;
        while (end < arena->count && (arena->cooling >> end & 1)) {
            end++;
        }
        if (end > first) {
            madvise(wsf_arena_part(arena, first), (end - first) * arena->stride, MADV_DONTNEED);
            first = end;
        }
    }
    arena->cooling = 0;
}

static void release_cooling(wsf_stack_pool *pool) {
    pool->spare = NULL;
    for (wsf_arena **link = &pool->arenas; *link;) {
        wsf_arena *arena = *link;
        arena->cold |= arena->cooling;
        if (arena->cold == wsf_arena_all(arena)) {
            *link = arena->next;
            wsf_arena_unmap(arena);
            continue;
        }
        if (arena->cooling) {
            drop_cooling_pages(arena);
        }
        if (arena->cold) {
            arena->next_spare = pool->spare;
            pool->spare = arena;
        }
        link = &arena->next;
    }
}

void wsf_stack_pool_trim(wsf_stack_pool *pool, size_t keep) {
    for (wsf_stack *next = take_returned(pool); next;) {
        wsf_stack *stack = next;
        next = stack->next;
        wsf_stack_put(stack);
    }
    wsf_stack **end = &pool->free;
    for (size_t kept = 0; *end && kept < keep; kept++) {
        end = &(*end)->next;
    }
    if (*end || keep == 0) {
        for (wsf_stack *stack = *end; stack; stack = stack->next) {
            cool_down(stack);
        }
        *end = NULL;
        release_cooling(pool);
    }
}

void wsf_stack_pool_destroy(wsf_stack_pool *pool) {
    wsf_stack_pool_trim(pool, 0);
}
