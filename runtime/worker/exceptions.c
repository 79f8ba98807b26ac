#include "runtime/worker/exceptions.h"

__attribute__((weak, visibility("default")))
wsf_cxx_state_fn wsf_cxx_linked __asm__("__cxa_get_globals");

_Atomic(wsf_cxx_state_fn *) wsf_cxx_runtime = wsf_cxx_linked;
atomic_bool wsf_cxx_announced;

/* The worker's fast paths begin to look at its thread's exceptions. */
static void attach(wsf_worker *worker) {
    /* Acquire: pairs with the release in wsf_use_cxx_runtime_, for the loaded code. */
    worker->deque.hot.exceptions = atomic_load_explicit(&wsf_cxx_runtime, memory_order_acquire)();
    worker->launch_checks |= WSF_CHECK_EXCEPTIONS;
}

wsf_exceptions wsf_exceptions_lift_cxx(wsf_worker *worker) {
    if (!(worker->launch_checks & WSF_CHECK_EXCEPTIONS)) {
        attach(worker);
    }
    wsf_exceptions held = *worker->deque.hot.exceptions;
    *worker->deque.hot.exceptions = (wsf_exceptions){0};
    return held;
}

void wsf_use_cxx_runtime_(wsf_cxx_state_fn *of_thread) {
    wsf_cxx_state_fn *none = NULL;
    if (atomic_compare_exchange_strong_explicit(&wsf_cxx_runtime, &none, of_thread,
                                                memory_order_release, memory_order_relaxed)) {
        wsf_keep_loaded((const void *)(uintptr_t)of_thread);
    }
    atomic_store_explicit(&wsf_cxx_announced, true, memory_order_relaxed);
    /* A task has loaded the code. Other workers learn of it when they next change tasks. */
    wsf_worker *worker = wsf_worker_here();
    if (worker->runtime) {
        attach(worker);
        wsf_allow_calls_above(worker, worker->deque.hot.guarded_floor);
    }
}
