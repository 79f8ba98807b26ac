/* Makes the C++ runtime's exceptions under way, which it keeps for each thread, follow the task.
 *
 * Invariant: a thread has none whenever it changes tasks. Whoever has some carries them on its own
 * stack meanwhile; the paths that cannot (inline ones, and machine code) give way to those that
 * can. In a process without a C++ runtime there is nothing to do. */
#ifndef RUNTIME_WORKER_EXCEPTIONS_H
#define RUNTIME_WORKER_EXCEPTIONS_H

#include "runtime/arch/arch.h"
#include "runtime/worker/worker.h"

typedef struct wsf_exceptions_ wsf_exceptions;
typedef wsf_exceptions *wsf_cxx_state_fn(void);

/* __cxa_get_globals, or null. Set once. */
extern _Atomic(wsf_cxx_state_fn *) wsf_cxx_runtime;

/* C++ code has included wsf.h, and so tasks may throw and catch. A C program that merely links a
 * C++ library keeps its inline paths. */
extern atomic_bool wsf_cxx_announced;

wsf_exceptions wsf_exceptions_lift_cxx(wsf_worker *worker);

/* Takes the calling thread's exceptions away. */
static inline wsf_exceptions wsf_exceptions_lift(wsf_worker *worker) {
    if (WSF_LIKELY_(!atomic_load_explicit(&wsf_cxx_runtime, memory_order_relaxed))) {
        return (wsf_exceptions){0};
    }
    return wsf_exceptions_lift_cxx(worker);
}

/* Gives them to the calling thread, which may be another. */
static inline void wsf_exceptions_restore(wsf_exceptions held) {
    if (WSF_UNLIKELY_(held.caught || held.uncaught)) {
        *atomic_load_explicit(&wsf_cxx_runtime, memory_order_relaxed)() = held;
    }
}

/* Calls a task, or a loop's bodies, on the caller's stack as if on one of its own: it sees none of
 * the caller's exceptions, and none of its own can leave it. */
static inline void *wsf_call_apart(wsf_worker *worker, wsf_fn fn, void *arg) {
    if (WSF_LIKELY_(!atomic_load_explicit(&wsf_cxx_runtime, memory_order_relaxed))) {
        return fn(arg);
    }
    wsf_exceptions held = wsf_exceptions_lift_cxx(worker);
    void *value = wsf_arch_call_guarded(arg, fn);
    wsf_exceptions_restore(held);
    return value;
}

/* Futures may be called at their touches while the stack pointer is above `floor`. */
static inline void wsf_allow_calls_above(wsf_worker *worker, uintptr_t floor) {
    worker->deque.hot.guarded_floor = floor;
    worker->deque.hot.stack_floor =
        atomic_load_explicit(&wsf_cxx_announced, memory_order_relaxed) ? UINTPTR_MAX : floor;
}

#endif
