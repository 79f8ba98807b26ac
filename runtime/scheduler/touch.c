/* Touches and gets. The common cases are inline, in wsf/fastpath.h. */
#include "runtime/scheduler/scheduler.h"

#include "runtime/futures/future.h"
#include "runtime/futures/state.h"
#include "runtime/scheduler/task.h"
#include "runtime/worker/exceptions.h"
#include "runtime/worker/observe.h"

/* The one shortcut: the scheduler would pop this very future, run it, and resume the toucher. */
static bool pop_to_call(wsf_worker *worker, const wsf_waiter *waiter, uint64_t state) {
    wsf_slot *slot = waiter->future.slot_;
    return waiter->event == WSF_EVENT_TOUCH && state == waiter->future.tag_ &&
           slot->pool == worker->pool && !worker->steered &&
           wsf_stack_is_above_(&worker->deque.hot.guarded_floor) &&
           wsf_deque_pop_entry(&worker->deque, wsf_entry_of(WSF_ENTRY_FUTURE, slot));
}

static void call_future(wsf_worker *worker, const wsf_waiter *waiter) {
    wsf_slot *slot = waiter->future.slot_;
    wsf_position position = worker->position;
    worker->step.rank = 1;
    /* As on the inline path, the handle ends now; but the slot holds the frame until the end. */
    wsf_count(&slot->state, WSF_RELEASED);
    wsf_observe_begin(worker, slot->name, 0);
    void *value = wsf_call_apart(worker, slot->fn, slot->word);
    worker = wsf_worker_here();
    wsf_observe_event(worker, WSF_EVENT_END, slot, NULL);
    wsf_future_deliver(waiter, value);
    if (waiter->touches) {
        wsf_future_end(worker, waiter->future);
    } else {
        atomic_store_explicit(&slot->state, waiter->future.tag_ | WSF_READY_, memory_order_relaxed);
    }
    wsf_observe_continue(worker, position);
}

typedef enum { GET, TOUCH, TOUCH_AND_KEEP } wait_kind;

/* Copies so many bytes of the result, or if 0 returns the value. */
static __attribute__((noinline)) void *wait_for(wsf_future future, wait_kind kind, void *result,
                                                size_t bytes, const void *site) {
    void *word = NULL;
    wsf_waiter waiter;
    bool packed = future.tag_ & WSF_PACKED_;
    future.tag_ &= ~WSF_PACKED_;
    waiter.future = future;
    waiter.event = kind == GET ? WSF_EVENT_GET : WSF_EVENT_TOUCH;
    waiter.touches = kind == TOUCH;
    waiter.bytes = packed ? 0 : bytes;
    waiter.result = waiter.bytes ? result : (void *)&word;
    waiter.site = site;
    const char *function = wsf_waiter_function(&waiter);
    wsf_worker *worker = wsf_worker_of_task(function, site);
    uint64_t state = wsf_future_state(future, function, site);
    wsf_observe_event(worker, waiter.event, future.slot_, site);
    if (worker->steered) {
        state = wsf_future_state(future, function, site);
    }
    if (state & WSF_READY_) {
        wsf_future_collect(worker, &waiter);
        wsf_observe_continue(worker, worker->position);
    } else if (pop_to_call(worker, &waiter, state)) {
        call_future(worker, &waiter);
    } else {
        wsf_task_suspend(worker, &waiter, NULL);
    }
    if (packed && bytes) {
        wsf_unpack_(result, word, bytes);
    }
    return word;
}

void *wsf_touch_at(wsf_future future, const void *site) {
    return wait_for(future, TOUCH, NULL, 0, site);
}

void *(wsf_touch)(wsf_future future) {
    void *value = NULL;
    return wsf_touch_inline_(future, &value) ? value
                                             : wsf_touch_at(future, __builtin_return_address(0));
}

void *(wsf_get)(wsf_future future) {
    return wait_for(future, GET, NULL, 0, __builtin_return_address(0));
}

void *wsf_touch_keep_(wsf_future future) {
    return wait_for(future, TOUCH_AND_KEEP, NULL, 0, __builtin_return_address(0));
}

void wsf_touch_copy_(wsf_future future, void *result, size_t bytes) {
    wait_for(future, TOUCH, result, bytes, __builtin_return_address(0));
}

void wsf_get_copy_(wsf_future future, void *result, size_t bytes) {
    wait_for(future, GET, result, bytes, __builtin_return_address(0));
}
