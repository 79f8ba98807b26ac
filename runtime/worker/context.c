#include "runtime/worker/context.h"

/* The worker is about to move to its `stack`. A null `fake_stack` tells AddressSanitizer that the
 * context it leaves is over. Switching fibres orders them, as one thread's work is ordered. */
static WSF_UNSANITIZED void depart(wsf_worker *worker, void **fake_stack) {
    const wsf_stack *target = worker->stack;
    if (__sanitizer_start_switch_fiber) {
        __sanitizer_start_switch_fiber(fake_stack, target->low, target->bytes);
    }
    if (__tsan_switch_to_fiber) {
        __tsan_switch_to_fiber(target->fiber, 0);
    }
}

/* Only AddressSanitizer knows the bounds of a home stack, and tells them once it has been left.
 * From then on its leak check must be told to look there, in case a task calls exit(). */
static WSF_UNSANITIZED wsf_worker *arrive(void *fake_stack) {
    wsf_worker *worker = wsf_worker_here();
    wsf_stack *home = &worker->home_stack;
    if (__sanitizer_finish_switch_fiber && !home->bytes) {
        __sanitizer_finish_switch_fiber(fake_stack, &home->low, &home->bytes);
        __lsan_register_root_region(home->low, home->bytes);
    } else if (__sanitizer_finish_switch_fiber) {
        __sanitizer_finish_switch_fiber(fake_stack, NULL, NULL);
    }
    return worker;
}

static WSF_UNSANITIZED void *enter_sanitized(void *body) {
    wsf_worker *worker = arrive(NULL);
    void *next = ((wsf_body)(uintptr_t)body)(worker->stack);
    depart(wsf_worker_here(), NULL);
    return next;
}

WSF_UNSANITIZED void wsf_context_call_sanitized(wsf_worker *worker, void **save, wsf_body body) {
    void *fake_stack = NULL;
    depart(worker, &fake_stack);
    wsf_arch_call(save, worker->stack, enter_sanitized, (void *)(uintptr_t)body);
    arrive(fake_stack);
}

/* Not inlined: see wsf_arch_switch. */
WSF_UNSANITIZED __attribute__((noinline)) void
wsf_context_switch_sanitized(wsf_worker *worker, void **save, void *target, wsf_future future) {
    void *fake_stack = NULL;
    depart(worker, &fake_stack);
    wsf_arch_switch(save, target, future.slot_, future.tag_);
    arrive(fake_stack);
}
