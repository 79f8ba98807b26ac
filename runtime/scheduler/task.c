#include "runtime/scheduler/task.h"

#include "runtime/futures/scope.h"
#include "runtime/worker/context.h"
#include "runtime/worker/observe.h"

static inline void *call(wsf_worker *worker, const wsf_slot *slot) {
    wsf_observe_reuse(worker, worker->stack->low, worker->stack->bytes, true);
    wsf_observe_begin(worker, slot->name, 0);
    return slot->fn(slot->word);
}

wsf_worker *wsf_task_worker_at_end(void) {
    wsf_worker *worker = wsf_worker_here();
    if (!worker->runtime) {
        wsf_fail("a task returned in a child of fork(), which has none of the runtime's workers; "
                 "end the child with exec or _exit");
    }
    return worker;
}

static inline wsf_worker *announce_end(const wsf_slot *slot) {
    wsf_worker *worker = wsf_task_worker_at_end();
    wsf_observe_event(worker, WSF_EVENT_END, slot, NULL);
    return worker;
}

void *wsf_task_end_at_home(wsf_worker *worker, wsf_stack *stack, void *value) {
    worker->request.kind = WSF_REQUEST_END;
    worker->request.stack = stack;
    worker->request.value = value;
    worker->stack = &worker->home_stack;
    return worker->home;
}

void *wsf_task_started(void *own_stack) {
    wsf_stack *stack = own_stack;
    void *value = call(wsf_worker_here(), stack->slot);
    return wsf_task_end_at_home(announce_end(stack->slot), stack, value);
}

WSF_INLINE_ void *end_launched(wsf_stack *stack, void *value) {
    wsf_slot *slot = stack->slot;
    wsf_worker *worker = announce_end(slot);
    if (worker->steered ||
        !wsf_deque_pop_entry(&worker->deque, wsf_entry_of(WSF_ENTRY_CONTINUATION, slot))) {
        return wsf_task_end_at_home(worker, stack, value);
    }
    /* The fork has not returned, so nobody has the handle, and nobody can be waiting. */
    slot->word = value;
    wsf_count(&slot->state, WSF_READY_);
    /* We pushed the entry, so the stack is from our cache; nothing takes it before we are off it.
     */
    wsf_stack_give(&worker->stacks, stack);
    worker->stack = slot->parent_stack;
    return slot->continuation;
}

__attribute__((used)) void *wsf_task_end_launched(wsf_stack *stack, void *value) {
    return end_launched(stack, value);
}

void *wsf_task_launched(void *own_stack) {
    wsf_stack *stack = own_stack;
    wsf_worker *worker = wsf_worker_here();
    wsf_entry_push(worker, wsf_entry_of(WSF_ENTRY_CONTINUATION, stack->slot));
    return end_launched(stack, call(worker, stack->slot));
}
