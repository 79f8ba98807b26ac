/* What a deque holds: a pointer, with its kind in the low bits. */
#ifndef RUNTIME_WORKER_ENTRY_H
#define RUNTIME_WORKER_ENTRY_H

#include "runtime/worker/worker.h"

typedef enum {
    WSF_ENTRY_FUTURE = 0, /* the slot of a future or a root that has not started */
    /* The slot of the future whose parent is to go on. Unlike the parent's stack, which may fork
     * again, it cannot come back to a deque while that future runs. */
    WSF_ENTRY_CONTINUATION = WSF_ENTRY_CONTINUATION_,
    WSF_ENTRY_WAITER = 2,               /* a suspended task that may go on */
    WSF_ENTRY_CHILD = WSF_ENTRY_CHILD_, /* the record of a scoped task that has not started */
    WSF_ENTRY_CHILD_PARENT = 4          /* the record of one whose parent is to go on */
} wsf_entry_kind;

#define WSF_ENTRY_KIND_BITS ((wsf_entry)7)

/* As a slot's position: no bottom is one more than this. */
enum { WSF_NOT_IN_DEQUE = -2 };

/* A suspended task. It lies on that task's stack. */
struct wsf_waiter_ {
    wsf_waiter *next;
    void *context;
    wsf_stack *stack;
    wsf_scope *scope;
    const void *site;

    wsf_future future;
    wsf_event event; /* a touch or a get */
    bool touches;    /* it ends the handle */
    uint32_t rank;
    /* Where the value goes: so many bytes of a typed task's result, or if 0 the word itself. */
    void *result;
    size_t bytes;
};

static inline wsf_entry wsf_entry_of(wsf_entry_kind kind, const void *pointer) {
    return (wsf_entry)pointer + kind;
}

static inline wsf_entry_kind wsf_entry_kind_of(wsf_entry entry) {
    return (wsf_entry_kind)(entry & WSF_ENTRY_KIND_BITS);
}

static inline void *wsf_entry_pointer(wsf_entry entry) {
    return (void *)(entry & ~WSF_ENTRY_KIND_BITS);
}

static inline const char *wsf_waiter_function(const wsf_waiter *waiter) {
    return waiter->event == WSF_EVENT_TOUCH ? "wsf_touch" : "wsf_get";
}

static inline void wsf_entry_push(wsf_worker *worker, wsf_entry entry) {
    if (worker->sanitized) {
        wsf_sanitizer_release(worker);
    }
    struct wsf_hot_ *hot = &worker->deque.hot;
    wsf_push_(hot, atomic_load_explicit(&hot->bottom, memory_order_relaxed), entry);
}

#endif
