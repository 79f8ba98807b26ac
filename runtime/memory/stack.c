#include "runtime/memory/stack.h"

#include "runtime/tools/sanitizer.h"

/* Beyond what a task is promised: the header, the stagger, the runtime's own frames, an observer's
 * hooks and a signal's frame. */
#define OVERHEAD_BYTES ((size_t)32 * 1024)

/* Tops at one offset in their pages would all compete for the same few cache sets. */
enum { STAGGER_STEPS = 16, STAGGER_BYTES = 192 };

static wsf_stack *header_of(const wsf_arena *arena, unsigned index) {
    size_t stagger = (size_t)(index % STAGGER_STEPS) * STAGGER_BYTES;
    return (wsf_stack *)(wsf_arena_part(arena, index + 1) - stagger) - 1;
}

wsf_stack *wsf_stack_holding(const wsf_arena *arena, const void *address) {
    return header_of(arena, wsf_arena_index(arena, address));
}

static wsf_block *warm_up(wsf_arena *arena, unsigned index) {
    char *low = wsf_arena_part(arena, index) + WSF_GUARD_BYTES;
    size_t bytes = arena->layout.stride - WSF_GUARD_BYTES;
    wsf_stack *stack = header_of(arena, index);
    *stack = (wsf_stack){.pool = arena->pool, .arena = arena, .low = low, .bytes = bytes};
    stack->fiber = __tsan_switch_to_fiber ? __tsan_create_fiber(0) : NULL;
    stack->valgrind_id = VALGRIND_STACK_REGISTER(low, low + bytes - 1);
    return &stack->block;
}

static wsf_arena *cool_down(wsf_block *block) {
    const wsf_stack *stack = (wsf_stack *)block;
    VALGRIND_STACK_DEREGISTER(stack->valgrind_id);
    if (stack->fiber) {
        __tsan_destroy_fiber(stack->fiber);
    }
    return stack->arena;
}

wsf_block_pool *wsf_stack_pool(size_t bytes, bool for_roots, wsf_guard guard, int node) {
    static const wsf_block_kind futures = {warm_up, cool_down, .reserve = 128};
    static const wsf_block_kind roots = {warm_up, cool_down, .reserve = 32};
    size_t page = wsf_page_size();
    size_t pages = (WSF_GUARD_BYTES + bytes + OVERHEAD_BYTES + page - 1) / page;
    /* An odd number of pages spreads the tops over the sets of the TLB too. */
    return wsf_block_pool_shared(for_roots ? &roots : &futures,
                                 (wsf_arena_layout){(pages | 1) * page, guard, node});
}

const char *wsf_stack_refill(wsf_block_cache *cache) {
    wsf_shortage why;
    unsigned count = wsf_block_cache_refill(cache, &why);
    if (count > 0) {
        ((wsf_stack *)cache->free)->companions = count - 1;
        return NULL;
    }
    return why == WSF_SHORT_OF_MAPPINGS
               ? "out of memory mappings for stack guards, which take two for each task under way; "
                 "raise vm.max_map_count, or use Linux 6.13 or later, where guards take none"
               : "out of memory, address space or mappings for task stacks; keep fewer tasks "
                 "under way at once, lower WSF_STACK_SIZE, or raise the limit (ulimit -v, "
                 "vm.max_map_count)";
}
