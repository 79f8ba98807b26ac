/* The bottom frame of a task: it calls the task's function and deals with its end. */
#ifndef RUNTIME_SCHEDULER_TASK_H
#define RUNTIME_SCHEDULER_TASK_H

#include "runtime/worker/entry.h"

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

/* Sets the task aside, and goes home with the request. Returns the worker that resumes it. */
wsf_worker *wsf_task_suspend(wsf_worker *worker, wsf_waiter *waiter, wsf_request request);

#endif
