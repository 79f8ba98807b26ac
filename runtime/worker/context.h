/* Moves a worker from one stack to another, and keeps the sanitizers informed. Whoever comes back
 * from one of these may be on another worker, which they return.
 *
 * They are inline, as their callers should be: after a switch, the CPU mispredicts most returns. */
#ifndef RUNTIME_WORKER_CONTEXT_H
#define RUNTIME_WORKER_CONTEXT_H

#include "runtime/worker/exceptions.h"

/* Runs on a fresh stack, and returns the context to resume when it is done, after setting its
 * worker's `stack` to that context's. */
typedef void *(*wsf_body)(void *stack);

void wsf_context_call_sanitized(wsf_worker *worker, void **save, wsf_body body);
void wsf_context_switch_sanitized(wsf_worker *worker, void **save, void *target, wsf_future future);

/* Saves the caller in *save and calls `body` on `stack`. */
static inline wsf_worker *wsf_context_call(wsf_worker *worker, void **save, wsf_stack *stack,
                                           wsf_body body) {
    wsf_exceptions held = wsf_exceptions_lift(worker);
    worker->stack = stack;
    if (worker->sanitized) {
        wsf_context_call_sanitized(worker, save, body);
    } else {
        wsf_arch_call(save, stack, body, stack);
    }
    wsf_exceptions_restore(held);
    return wsf_worker_here();
}

/* Saves the caller in *save and resumes `target`, which lies on `stack`. If `target` is a fork's
 * continuation, `future` is what the fork returns. */
WSF_INLINE_ wsf_worker *wsf_context_switch(wsf_worker *worker, void **save, void *target,
                                           wsf_stack *stack, wsf_future future) {
    wsf_exceptions held = wsf_exceptions_lift(worker);
    worker->stack = stack;
    if (worker->sanitized) {
        wsf_context_switch_sanitized(worker, save, target, future);
    } else {
        wsf_arch_switch(save, target, future.slot_, future.tag_);
    }
    wsf_exceptions_restore(held);
    return wsf_worker_here();
}

#endif
