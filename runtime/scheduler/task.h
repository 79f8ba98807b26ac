/* The bottom frame of a task: it calls the task's function and deals with its end. */
#ifndef RUNTIME_SCHEDULER_TASK_H
#define RUNTIME_SCHEDULER_TASK_H

#include "runtime/futures/slot_pool.h"
#include "runtime/worker/context.h"
#include "runtime/worker/entry.h"
#include "runtime/worker/observe.h"

/* The body of a root, or of a future that was popped or stolen. */
void *wsf_task_started(void *own_stack);

/* The body of a future that its parent has called on a new stack, under future-first. */
void *wsf_task_launched(void *own_stack);

/* The end of that body, which machine code uses too. Returns the context to resume: the parent's if
 * it could be popped, else home. */
void *wsf_task_end_launched(wsf_stack *stack, void *value);

/* The worker of a task whose function has returned; fails in a child of fork(). */
wsf_worker *wsf_task_worker_at_end(void);

/* Asks the scheduler to end the future that `stack` names, and returns the context of home. */
void *wsf_task_end_at_home(wsf_worker *worker, wsf_stack *stack, void *value);

/* Sets the task aside, and goes home: to start the run `nested`, or if that is null to wait for the
 * waiter's future. Returns the worker that resumes it. */
WSF_INLINE_ wsf_worker *wsf_task_suspend(wsf_worker *worker, wsf_waiter *waiter,
                                         wsf_scope *nested) {
    wsf_position position = worker->position;
    waiter->stack = worker->stack;
    waiter->scope = worker->pool->scope;
    worker->request.kind = nested ? WSF_REQUEST_RUN : WSF_REQUEST_WAIT;
    worker->request.scope = nested;
    worker->request.waiter = waiter;
    worker = wsf_context_switch(worker, &waiter->context, worker->home, &worker->home_stack,
                                (wsf_future){0});
    wsf_observe_continue(worker, position);
    return worker;
}

#endif
