#include "runtime/fork.h"

#include "runtime/arch/arch.h"
#include "runtime/context.h"
#include "runtime/fail.h"
#include "runtime/lane.h"
#include "runtime/observe.h"
#include "runtime/rest.h"
#include "runtime/scheduler.h"
#include "runtime/task.h"

#include <stdlib.h>
#include <string.h>

__attribute__((used)) wsf_future wsf_fork_launch(void *arg, wsf_fn fn, wsf_worker *worker,
                                                 wsf_slot *slot, const void *site) {
    wsf_future future = {slot, atomic_load_explicit(&slot->state, memory_order_relaxed)};
    wsf_position position = worker->position;
    slot->fn = fn;
    slot->word = arg;
    wsf_observe_name(worker, slot);
    wsf_observe_event(worker, WSF_EVENT_FORK, slot, site);
    if (worker->policy == WSF_PARENT_FIRST) {
        wsf_schedule_push(worker, wsf_entry_of(WSF_ENTRY_FUTURE, slot));
    } else {
        const char *why = NULL;
        wsf_stack *stack = wsf_worker_take_stack(worker, &worker->stacks, &why);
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

#if !WSF_ARCH_HAS_FORK
wsf_future wsf_launch_(void *arg, wsf_fn fn, struct wsf_hot_ *hot, struct wsf_slot_ *slot) {
    return wsf_fork_launch(arg, fn, (wsf_worker *)hot, slot, __builtin_return_address(0));
}

wsf_future(wsf_fork)(wsf_fn fn, void *arg) {
    wsf_worker *worker = wsf_worker_here();
    wsf_slot *slot = worker->deque.hot.free_slots;
    if (WSF_UNLIKELY_(!slot || worker->watched || !fn)) {
        return wsf_fork_at(fn, arg, __builtin_return_address(0));
    }
    return wsf_fork_slot_(&worker->deque.hot, slot, fn, arg);
}
#endif

static wsf_future fork_into(wsf_worker *worker, wsf_slot *slot, wsf_fn fn, void *arg,
                            const void *site) {
    if (!worker->watched) {
        return wsf_fork_slot_(&worker->deque.hot, slot, fn, arg);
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
    return fork_into(worker, wsf_lane_next_slot(worker), fn, arg, site);
}

/* A box begins with its size. It stays with the slot, so a loop of such forks allocates once. */
static void *frame_in_box(wsf_slot *slot, size_t bytes, size_t alignment) {
    size_t needed = sizeof(size_t) + alignment + bytes;
    if (!slot->box || *(size_t *)slot->box < needed) {
        free(slot->box);
        slot->box = malloc(needed);
        if (!slot->box) {
            wsf_fail_out_of_memory("a task's arguments and result");
        }
        wsf_sanitizer_keep(slot->box);
        *(size_t *)slot->box = needed;
    }
    char *frame = (char *)slot->box + sizeof(size_t);
    return frame + (-(uintptr_t)frame & (alignment - 1));
}

wsf_future wsf_fork_copy_(wsf_fn fn, const void *args, size_t args_bytes, size_t frame_bytes,
                          size_t alignment) {
    const void *site = __builtin_return_address(0);
    wsf_worker *worker = wsf_worker_of_task("wsf_fork", site);
    wsf_slot *slot = wsf_lane_next_slot(worker);
    void *frame = frame_bytes <= WSF_FRAME_BYTES_ ? wsf_frame_of_(slot)
                                                  : frame_in_box(slot, frame_bytes, alignment);
    memcpy(frame, args, args_bytes);
    return fork_into(worker, slot, fn, frame, site);
}
