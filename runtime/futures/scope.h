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
 * finished. Scopes are reused but not freed, since a slow worker may still be adding up. */
#ifndef RUNTIME_FUTURES_SCOPE_H
#define RUNTIME_FUTURES_SCOPE_H

#include "runtime/futures/child.h"
#include "runtime/worker/entry.h"

struct wsf_scope {
    wsf_slot root; /* `word` is its argument, then its result */
    wsf_runtime *runtime;
    wsf_scope *outermost;  /* the enclosing run that was started outside a task */
    const wsf_scope *host; /* if `outermost`: the run, on another runtime, whose task started it */
    wsf_waiter *caller;    /* null unless a task started it */
    int error;
    atomic_bool finished; /* set only if `caller` is null */

    /* Odd from the root's end until the scope finishes. */
    _Atomic uint64_t phase;
    _Atomic(wsf_slot_pool *) pools;

    wsf_scope *older;          /* in the runtime's `scopes` */
    wsf_scope *next;           /* in its `callers` or `unused_scopes` */
    wsf_scope *next_submitted; /* in its `submitted` */
    wsf_slot_pool *pool_of[];  /* by worker; made on first use */
};

/* A scope whose root will start on `worker`, or null if there is no memory. The caller holds the
 * runtime's lock. */
wsf_scope *wsf_scope_take(wsf_runtime *runtime, int worker);
void wsf_scope_give(wsf_scope *scope);

/* Readies a scope for another run. False if there is no memory. */
bool wsf_scope_reuse(wsf_scope *scope, int worker);

void wsf_scope_destroy_all(wsf_runtime *runtime);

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
