#include "runtime/scheduler/scheduler.h"

#include "runtime/futures/future.h"
#include "runtime/futures/scope.h"
#include "runtime/futures/state.h"
#include "runtime/idle/activity.h"
#include "runtime/idle/run_queue.h"
#include "runtime/idle/steal.h"
#include "runtime/scheduler/outside.h"
#include "runtime/scheduler/spawn.h"
#include "runtime/scheduler/task.h"
#include "runtime/worker/context.h"
#include "runtime/worker/observe.h"

/* Between the stack pointer that a touch sees and the first frame of the future that it calls. */
enum { CALLING_MARGIN = 8192 };

static void push_waiters(wsf_worker *worker, wsf_waiter *latest_first) {
    while (latest_first) {
        wsf_waiter *waiter = latest_first;
        latest_first = waiter->next;
        wsf_entry_push(worker, wsf_entry_of(WSF_ENTRY_WAITER, waiter));
        worker->net_pushes++; /* it is no new task */
    }
}

static __attribute__((noinline)) void fulfill(wsf_future promise, void *value, const void *site) {
    wsf_worker *worker = wsf_worker_here();
    wsf_future_require_open(promise, site);
    if (!worker->runtime || promise.slot_->pool->scope->runtime != worker->runtime) {
        wsf_outside_fulfill(promise, value, site);
        return;
    }
    push_waiters(worker, wsf_future_fulfill(worker, promise, value, site));
    wsf_observe_continue(worker, worker->position);
}

void(wsf_fulfill)(wsf_future promise, void *value) {
    if (!wsf_future_fulfill_quickly(wsf_worker_here(), promise, value)) {
        fulfill(promise, value, __builtin_return_address(0));
    }
}

static bool is_root(const wsf_slot *slot) {
    return slot == &slot->pool->scope->root;
}

static void end_task(wsf_worker *worker, wsf_stack *stack, void *value) {
    wsf_slot *slot = stack->slot;
    wsf_child_require_frame(worker, stack, stack);
    wsf_worker_give_stack(worker, stack);
    if (is_root(slot)) {
        wsf_scope_end_root(slot->pool->scope, value);
        return;
    }
    worker->task_count--;
    wsf_waiter *waiters = wsf_future_complete(worker, slot, value);
    if (waiters && !waiters->next) {
        worker->next = wsf_entry_of(WSF_ENTRY_WAITER, waiters);
    } else {
        push_waiters(worker, waiters);
    }
}

static void suspend_task(wsf_worker *worker, wsf_waiter *waiter) {
    worker->step.rank = wsf_future_enqueue(worker, waiter);
    if (worker->step.rank == 0) {
        worker->next = wsf_entry_of(WSF_ENTRY_WAITER, waiter);
    } else {
        wsf_count(&worker->suspensions, 1);
    }
}

static void serve_request(wsf_worker *worker) {
    const wsf_request *request = &worker->request;
    switch (request->kind) {
    case WSF_REQUEST_END:
        end_task(worker, request->stack, request->value);
        break;
    case WSF_REQUEST_WAIT:
        suspend_task(worker, request->waiter);
        break;
    case WSF_REQUEST_RUN:
        worker->next = wsf_entry_of(WSF_ENTRY_FUTURE, &request->scope->root);
        break;
    }
}

static void aim_at_stack(wsf_worker *worker, const wsf_stack *stack) {
    if (worker->fork_rule == WSF_FORK_PUSHES_FUTURE) {
        wsf_allow_calls_above(worker,
                              (uintptr_t)stack->low + worker->promised_stack + CALLING_MARGIN);
    }
}

/* False if a root could get no stack: its run then ends with an error. */
WSF_INLINE_ bool start(wsf_worker *worker, wsf_slot *slot) {
    wsf_scope *scope = slot->pool->scope;
    const char *why = NULL;
    wsf_stack *stack = wsf_stack_take(is_root(slot) ? &worker->root_stacks : &worker->stacks, &why);
    /* An observer has been told of the run, and could make no sense of it without its root. */
    if (!stack && (!is_root(slot) || worker->observer.step)) {
        wsf_fail("%s", why);
    }
    if (!stack) {
        scope->error = WSF_ENOMEM;
        wsf_scope_end_root(scope, NULL);
        return false;
    }
    if (is_root(slot) && !scope->caller) {
        wsf_observe_name(worker, slot);
        worker->step.origin = WSF_ORIGIN_ROOT;
    }
    atomic_store_explicit(&slot->position, WSF_NOT_IN_DEQUE, memory_order_relaxed);
    stack->slot = slot;
    aim_at_stack(worker, stack);
    wsf_context_call(worker, &worker->home, stack, wsf_task_started);
    return true;
}

static wsf_slot *slot_to_start(wsf_worker *worker, wsf_child *child) {
    /* Relaxed: pairs with the load in wsf_take_child_. */
    __atomic_store_n(&child->mark, WSF_CHILD_TAKEN_, __ATOMIC_RELAXED);
    return wsf_child_promote(worker, child);
}

static void resume_parent(wsf_worker *worker, wsf_slot *slot) {
    /* The future may have ended since, but its handle cannot have. */
    uint64_t state = atomic_load_explicit(&slot->state, memory_order_relaxed);
    wsf_stack *stack = worker->watched ? slot->parent_stack : NULL;
    if (!worker->watched) {
        /* Relaxed: the future's end reads it, and is stopped by the pop's floor if it is too early.
         */
        __atomic_store_n(&slot->parent_bottom, 0, __ATOMIC_RELAXED);
    }
    wsf_context_switch(worker, &worker->home, slot->continuation, stack,
                       (wsf_future){slot, wsf_tag_of(state)});
}

static void resume_waiter(wsf_worker *worker, const wsf_waiter *waiter) {
    aim_at_stack(worker, waiter->stack);
    wsf_context_switch(worker, &worker->home, waiter->context, waiter->stack, (wsf_future){0});
}

/* Runs tasks from `entry` on until one comes home. */
static void run(wsf_worker *worker, wsf_entry entry) {
    worker->net_pushes = wsf_deque_net_pushes(&worker->deque);
    switch (wsf_entry_kind_of(entry)) {
    case WSF_ENTRY_FUTURE:
        if (!start(worker, wsf_entry_pointer(entry))) {
            return;
        }
        break;
    case WSF_ENTRY_CHILD:
        start(worker, slot_to_start(worker, wsf_entry_pointer(entry)));
        break;
    case WSF_ENTRY_CHILD_PARENT:
        wsf_context_switch(worker, &worker->home, wsf_child_parent(wsf_entry_pointer(entry)), NULL,
                           (wsf_future){0});
        break;
    case WSF_ENTRY_CONTINUATION:
        resume_parent(worker, wsf_entry_pointer(entry));
        break;
    case WSF_ENTRY_WAITER:
        resume_waiter(worker, wsf_entry_pointer(entry));
        break;
    }
    worker->task_count += wsf_deque_net_pushes(&worker->deque) - worker->net_pushes;
    wsf_count(&worker->forks, worker->deque.hot.spawns);
    worker->deque.hot.spawns = 0;
    serve_request(worker);
}

/* Returns what to run next: `entry`, or the caller of a nested run that has now finished. */
static wsf_entry leave_scope(wsf_worker *worker, wsf_entry entry) {
    wsf_scope *finished = wsf_scope_leave(worker);
    if (!finished) {
        return entry;
    }
    if (!finished->caller) {
        wsf_run_queue_finish(worker, finished);
        return entry;
    }
    if (entry) {
        wsf_entry_push(worker, entry);
    }
    return wsf_entry_of(WSF_ENTRY_WAITER, finished->caller);
}

static wsf_entry choose_own_work(wsf_worker *worker) {
    wsf_entry entry = worker->next;
    worker->next = 0;
    if (worker->steered) {
        wsf_observe_idle(worker);
    } else if (!entry) {
        entry = wsf_deque_pop(&worker->deque);
        if (!entry) {
            wsf_idle_begin(worker);
        }
    }
    if (worker->pool && (!entry || worker->steered || wsf_scope_of(entry) != worker->pool->scope)) {
        entry = leave_scope(worker, entry);
    }
    return entry;
}

/* Not inlined: see wsf_arch_switch. */
__attribute__((noinline)) void wsf_schedule(wsf_worker *worker, const wsf_scope *own) {
    for (;;) {
        wsf_entry entry = choose_own_work(worker);
        if (!entry) {
            wsf_observe_idle(worker);
            wsf_tell_idle(worker, true);
            entry = wsf_idle_find_work(worker);
            if (!entry) {
                return;
            }
            wsf_tell_idle(worker, false);
        }
        if (!worker->pool) {
            wsf_scope *scope = wsf_scope_of(entry);
            if (own && scope->outermost != own) {
                wsf_observe_idle(worker);
                worker->next = entry;
                return;
            }
            wsf_scope_enter(worker, scope);
        }
        if (!worker->active) {
            wsf_activate(worker);
        }
        run(worker, entry);
    }
}
