/* A scope is one call of wsf_run: a root and all that is forked under it. This module finds the
 * moment when they have all ended, with no counter that workers share.
 *
 * A fork adds a task and pushes once; a future that ends on the fast path pops once. So a worker
 * can tell how many tasks it has added from its deque alone, and the fast path counts nothing. When
 * it leaves the scope, it adds that number to its pool's `begun`, or if negative to `ended`. While
 * it is inside, a huge hold in `begun` covers what it has not yet added.
 *
 * Both counters only grow. So if the root has ended, and the sum of every `ended` equals a later
 * sum of every `begun`, there was a moment with no task and no worker in the scope: it has
 * finished. A slow worker may still be adding up when the scope and its pools are in their next
 * use, but then the phase has moved on. */
#ifndef RUNTIME_FUTURES_SCOPE_H
#define RUNTIME_FUTURES_SCOPE_H

#include "runtime/futures/child.h"
#include "runtime/worker/entry.h"

struct wsf_scope {
    wsf_block block;
    wsf_slot root; /* `word` is its argument, then its result */
    wsf_runtime *runtime;
    wsf_scope *outermost;  /* the enclosing run that was started outside a task */
    const wsf_scope *host; /* if `outermost`: the run, on another runtime, whose task started it */
    wsf_waiter *caller;    /* null unless a task started it */
    int error;

    /* Odd from the root's end until the scope finishes. */
    _Atomic uint64_t phase;
    _Atomic(wsf_slot_pool *) pools;

    /* Only if it is `outermost`. */
    wsf_scope *next;         /* in the runtime's `callers` or `unused_scopes` */
    wsf_scope *next_queued;  /* in its run queue */
    _Atomic uint32_t signal; /* its caller waits on this while another plays worker 0 */
    WSF_APART atomic_bool finished;

    WSF_APART wsf_slot_pool *pool_of[]; /* by worker; taken on first use */
};

/* Sets up, and takes down, where a runtime's scopes and their pools come from. */
void wsf_scopes_init(wsf_runtime *runtime);
void wsf_scopes_destroy(wsf_runtime *runtime);

/* A scope for runs that are started outside a task. It keeps its pools from run to run. Null if
 * there is no memory. */
wsf_scope *wsf_scope_make_outermost(wsf_runtime *runtime);

/* A scope for one run that the worker's task starts, from the worker's own cache. Null if there is
 * no memory. */
wsf_scope *wsf_scope_take(wsf_worker *worker);
void wsf_scope_give(wsf_worker *worker, wsf_scope *scope);

static inline wsf_scope *wsf_scope_of(wsf_entry entry) {
    if (wsf_entry_kind_of(entry) == WSF_ENTRY_WAITER) {
        return ((const wsf_waiter *)wsf_entry_pointer(entry))->scope;
    }
    if (wsf_entry_kind_of(entry) >= WSF_ENTRY_CHILD) {
        return wsf_child_pool(wsf_entry_pointer(entry))->scope;
    }
    return ((const wsf_slot *)wsf_entry_pointer(entry))->pool->scope;
}

/* The worker is in no scope, and is about to run a task of this one. */
void wsf_scope_enter(wsf_worker *worker, wsf_scope *scope);

void wsf_scope_end_root(wsf_scope *scope, void *result);

/* Returns the scope if this was the last worker to leave it and it has now finished. Its open
 * handles have then been reclaimed. */
wsf_scope *wsf_scope_leave(wsf_worker *worker);

#endif
