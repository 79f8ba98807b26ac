/* Forks. The common cases are inline, in wsf/fastpath.h and the architecture's wsf_launch_; this is
 * the same fork for when they cannot serve. */
#include "runtime/scheduler/scheduler.h"

#include "runtime/futures/frame.h"
#include "runtime/futures/slot_pool.h"
#include "runtime/scheduler/layout.h"
#include "runtime/scheduler/task.h"
#include "runtime/worker/context.h"
#include "runtime/worker/observe.h"

#include <string.h>

#define CHECK_OFFSET(type, member, offset)                                                         \
    _Static_assert(offsetof(type, member) == (offset), #offset)
CHECK_OFFSET(wsf_worker, deque.hot.bottom, WORKER_BOTTOM);
CHECK_OFFSET(wsf_worker, deque.hot.push_limit, WORKER_PUSH_LIMIT);
CHECK_OFFSET(wsf_worker, deque.hot.pop_floor, WORKER_POP_FLOOR);
CHECK_OFFSET(wsf_worker, deque.hot.cells, WORKER_CELLS);
CHECK_OFFSET(wsf_worker, deque.hot.mask, WORKER_MASK);
CHECK_OFFSET(wsf_worker, deque.hot.free_slots, WORKER_FREE_SLOTS);
CHECK_OFFSET(wsf_worker, deque.hot.pushes_futures, WORKER_PUSHES_FUTURES);
CHECK_OFFSET(wsf_worker, deque.hot.exceptions, WORKER_EXCEPTIONS);
CHECK_OFFSET(wsf_worker, launch_checks, WORKER_LAUNCH_CHECKS);
CHECK_OFFSET(wsf_worker, stacks.free, WORKER_STACKS);
CHECK_OFFSET(wsf_slot, state, SLOT_STATE);
CHECK_OFFSET(wsf_slot, continuation, SLOT_CONTINUATION);
CHECK_OFFSET(wsf_slot, next, SLOT_NEXT);
CHECK_OFFSET(wsf_slot, position, SLOT_POSITION);
CHECK_OFFSET(wsf_slot, fn, SLOT_FN);
CHECK_OFFSET(wsf_slot, word, SLOT_WORD);
CHECK_OFFSET(wsf_stack, block.next, STACK_NEXT);
CHECK_OFFSET(wsf_slot, parent_bottom, SLOT_PARENT_BOTTOM);
CHECK_OFFSET(wsf_stack, slot, STACK_SLOT);
/* NOLINTNEXTLINE(misc-redundant-expression): that they are equal is the point. */
_Static_assert(CHECK_EXCEPTIONS == WSF_CHECK_EXCEPTIONS, "CHECK_EXCEPTIONS");
CHECK_OFFSET(wsf_worker, deque.hot.pool, WORKER_POOL);
CHECK_OFFSET(wsf_worker, deque.hot.spawns, WORKER_SPAWNS);
CHECK_OFFSET(struct wsf_child_, mark, CHILD_MARK);
CHECK_OFFSET(struct wsf_child_, link, CHILD_LINK);
CHECK_OFFSET(struct wsf_child_, fn, CHILD_FN);
CHECK_OFFSET(struct wsf_child_, word, CHILD_WORD);
_Static_assert(CHILD_DONE == WSF_CHILD_DONE_, "CHILD_DONE");
_Static_assert(ENTRY_CHILD_PARENT == WSF_ENTRY_CHILD_PARENT, "ENTRY_CHILD_PARENT");
_Static_assert(STATE_READY == WSF_READY_, "STATE_READY");
_Static_assert(ENTRY_CONTINUATION == WSF_ENTRY_CONTINUATION, "ENTRY_CONTINUATION");

__attribute__((used)) wsf_future wsf_fork_launch(void *arg, wsf_fn fn, wsf_worker *worker,
                                                 wsf_slot *slot, const void *site) {
    wsf_future future = {slot, atomic_load_explicit(&slot->state, memory_order_relaxed)};
    wsf_position position = worker->position;
    slot->fn = fn;
    slot->word = arg;
    wsf_observe_name(worker, slot);
    wsf_observe_event(worker, WSF_EVENT_FORK, slot, site);
    if (worker->fork_rule == WSF_FORK_PUSHES_FUTURE) {
        wsf_entry_push(worker, wsf_entry_of(WSF_ENTRY_FUTURE, slot));
    } else {
        const char *why = NULL;
        wsf_stack *stack = wsf_stack_take(&worker->stacks, &why);
        if (!stack) {
            wsf_fail("%s", why);
        }
        stack->slot = slot;
        slot->parent_stack = worker->stack;
        worker = wsf_context_call(worker, &slot->continuation, stack, wsf_task_launched);
    }
    wsf_observe_continue(worker, position);
    return future;
}

void wsf_launch(void *arg, wsf_direct_ direct, struct wsf_hot_ *hot, wsf_entry entry);
void wsf_launch_cxx(void *arg, wsf_direct_ direct, struct wsf_hot_ *hot, wsf_entry entry);

void wsf_fork_prepare(wsf_worker *worker) {
    struct wsf_hot_ *hot = &worker->deque.hot;
    hot->pushes_futures = worker->fork_rule == WSF_FORK_PUSHES_FUTURE && !worker->watched;
    hot->launch = hot->pushes_futures ? NULL : wsf_launch;
#if WSF_ARCH_HAS_FORK
    if (hot->launch && !worker->watched &&
        atomic_load_explicit(&wsf_cxx_runtime, memory_order_relaxed)) {
        hot->launch = wsf_launch_cxx;
    }
#endif
}

#if !WSF_ARCH_HAS_FORK
wsf_future wsf_launch_(void *arg, wsf_fn fn, struct wsf_hot_ *hot, struct wsf_slot_ *slot) {
    return wsf_fork_launch(arg, fn, (wsf_worker *)hot, slot, __builtin_return_address(0));
}

void wsf_launch(void *arg, wsf_direct_ direct, struct wsf_hot_ *hot, wsf_entry entry) {
    wsf_slot *slot = wsf_entry_pointer(entry);
    (void)direct;
    wsf_fork_launch(arg, slot->fn, (wsf_worker *)hot, slot, __builtin_return_address(0));
}

wsf_future(wsf_fork)(wsf_fn fn, void *arg) {
    wsf_worker *worker = wsf_worker_here();
    wsf_slot *slot = worker->deque.hot.free_slots;
    if (WSF_UNLIKELY_(!slot || worker->watched || !fn)) {
        return wsf_fork_at(fn, arg, __builtin_return_address(0));
    }
    return wsf_fork_slot_(&worker->deque.hot, slot, fn, arg, NULL);
}
#endif

static wsf_future fork_into(wsf_worker *worker, wsf_slot *slot, wsf_fn fn, void *arg,
                            const void *site) {
    if (!worker->watched) {
        return wsf_fork_slot_(&worker->deque.hot, slot, fn, arg, NULL);
    }
    worker->deque.hot.free_slots = slot->next;
    return wsf_fork_launch(arg, fn, worker, slot, site);
}

__attribute__((used, noinline)) wsf_future wsf_fork_at(wsf_fn fn, void *arg, const void *site) {
    wsf_worker *worker = wsf_worker_of_task("wsf_fork", site);
    if (!fn) {
        wsf_fail("wsf_fork at %s was given a null function; pass the one that the future runs",
                 wsf_place_of_call(site).text);
    }
    return fork_into(worker, wsf_slot_pool_next(worker), fn, arg, site);
}

wsf_future wsf_fork_copy_(wsf_fn fn, const void *args, size_t args_bytes, size_t frame_bytes,
                          size_t alignment) {
    const void *site = __builtin_return_address(0);
    wsf_worker *worker = wsf_worker_of_task("wsf_fork", site);
    wsf_slot *slot = wsf_slot_pool_next(worker);
    void *frame = wsf_slot_frame(slot, frame_bytes, alignment);
    memcpy(frame, args, args_bytes);
    return fork_into(worker, slot, fn, frame, site);
}
