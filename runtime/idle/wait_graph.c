#include "runtime/idle/wait_graph.h"

#include "runtime/futures/scope.h"
#include "runtime/futures/state.h"

static const wsf_waiter *waiters_of(wsf_slot *slot) {
    /* Acquire: pairs with the release that queued the last of them. */
    bool waited = atomic_load_explicit(&slot->state, memory_order_acquire) & WSF_WAITED_FOR;
    return waited ? *wsf_slot_waiters(slot) : NULL;
}

typedef struct {
    wsf_worker *worker;
    wsf_wait_visitor *visit;
    void *context;
} tour;

static void visit_pool(wsf_block *block, void *context) {
    const tour *self = context;
    wsf_slot_pool *pool = (wsf_slot_pool *)block;
    wsf_slot_pool_lock(pool);
    const wsf_slab *slab = pool->slabs.first;
    for (size_t i = 0; i < pool->slabs.count; i++, slab = slab->next) {
        for (wsf_slot_set left = wsf_slab_all(slab); left;) {
            wsf_slot *slot = wsf_slab_pick(slab, &left);
            for (const wsf_waiter *waiter = waiters_of(slot); waiter; waiter = waiter->next) {
                self->visit(waiter, slot, self->context);
            }
        }
    }
    wsf_slot_pool_unlock(self->worker, pool);
}

void wsf_waits_visit(wsf_worker *worker, wsf_wait_visitor *visit, void *context) {
    wsf_block_pool_visit(&worker->runtime->slot_pools, visit_pool, &(tour){worker, visit, context});
}

/* A depth-first search, from a waiting task to those that it holds up: the waiters for its future,
 * and the caller of its run. Each task has a stack of its own, whose header holds the marks. */
typedef struct {
    const wsf_worker *worker;
    uint64_t on_path, done; /* marks that no earlier search has used */
    const wsf_arena *last_stacks, *last_slabs;
    bool found_cycle, found_promise, disturbed;
} search;

static wsf_stack *stack_of(search *self, const wsf_waiter *task) {
    self->last_stacks = wsf_arena_holding(task->context, self->last_stacks);
    return wsf_stack_holding(self->last_stacks, task->context);
}

/* The slot of the task's own future; null if it has none that others could wait for. */
static wsf_slot *future_of(search *self, const wsf_waiter *task) {
    void *record = wsf_entry_pointer((wsf_entry)stack_of(self, task)->slot);
    const wsf_arena *arena = wsf_arena_holding(record, self->last_slabs);
    if (arena && arena->layout.guard) {
        /* A scoped task's record, in its spawner's frame. Acquire: as in wsf_child_pool. */
        uintptr_t link = __atomic_load_n(&((const wsf_child *)record)->link, __ATOMIC_ACQUIRE);
        return link & WSF_LINK_IS_SLOT ? (wsf_slot *)(link - WSF_LINK_IS_SLOT) : NULL;
    }
    self->last_slabs = arena;
    return arena && arena->pool->kind == self->worker->slabs.pool->kind ? record : NULL;
}

/* The next that `task` holds up after `previous`, or the first if that is null. */
static const wsf_waiter *next_held_up(search *self, const wsf_waiter *task,
                                      const wsf_waiter *previous) {
    const wsf_waiter *caller = task->scope->caller;
    if (previous) {
        return previous == caller ? NULL : previous->next ? previous->next : caller;
    }
    wsf_slot *future = future_of(self, task);
    const wsf_waiter *first = future ? waiters_of(future) : NULL;
    return first ? first : caller;
}

static bool is_disturbed(search *self) {
    /* Acquire: pairs with the release in wsf_outside_fulfill. */
    self->disturbed |=
        atomic_load_explicit(&self->worker->runtime->fulfillers, memory_order_acquire) > 0;
    return self->disturbed;
}

static void search_from(const wsf_waiter *start, wsf_slot *awaited, void *context) {
    search *self = context;
    bool is_promise = !wsf_slot_function(awaited);
    self->found_promise |= is_promise;
    const wsf_waiter *task = NULL;
    const wsf_waiter *next = is_promise ? NULL : start;
    while ((task || next) && !self->found_cycle && !is_disturbed(self)) {
        const wsf_waiter *previous = next ? next : task;
        wsf_stack *stack = stack_of(self, previous);
        if (!next) {
            stack->search_mark = self->done;
            task = stack->searched_from;
        } else if (stack->search_mark == self->on_path) {
            self->found_cycle = true;
        } else if (stack->search_mark != self->done) {
            stack->search_mark = self->on_path;
            stack->searched_from = task;
            task = next;
            previous = NULL;
        }
        next = task ? next_held_up(self, task, previous) : NULL;
    }
}

bool wsf_waits_have_cycle(wsf_worker *worker) {
    static _Atomic uint64_t marks_used;
    uint64_t mark = atomic_fetch_add_explicit(&marks_used, 2, memory_order_relaxed);
    search self = {.worker = worker, .on_path = mark + 1, .done = mark + 2};
    wsf_waits_visit(worker, search_from, &self);
    /* With no promise at the end of any chain of waits, every chain is a cycle. */
    return self.found_cycle || (!self.found_promise && !is_disturbed(&self));
}
