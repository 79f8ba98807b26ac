/* Spawns and syncs, of groups and of scoped tasks. The common cases are inline, in wsf/group.h and
 * wsf/scoped.h; where those cannot serve, a spawn is an ordinary fork and a sync a row of touches.
 *
 * An observed task keeps a list of what it has spawned and not synced, so that misuse is named. */
#ifndef RUNTIME_SCHEDULER_SPAWN_H
#define RUNTIME_SCHEDULER_SPAWN_H

#include "runtime/futures/child.h"

/* wsf_fork_child_ and wsf_join_child_, as if called from `site`. */
void wsf_fork_child_at(wsf_child *child, wsf_fn fn, const void *site);
void wsf_join_child_at(wsf_child *child, const void *site);

/* The end of a child that the architecture's wsf_launch_child_ called, and could not pop inline.
 * Returns the context to resume: the parent's if it could be popped after all, else home. */
void *wsf_end_launched_child(wsf_stack *stack, wsf_child *child);

/* Readies a launched child's parent to be resumed from home, and returns its context. */
void *wsf_child_parent(wsf_child *child);

/* The library's own scoped tasks. `child` begins a struct in the caller's frame, whose address `fn`
 * is given. The sync returns true if `fn` has not started, and the caller is to call it now. */

WSF_INLINE_ void wsf_spawn_at(wsf_child *child, wsf_fn fn, const void *site) {
    if (WSF_UNLIKELY_(wsf_worker_here()->watched)) {
        wsf_fork_child_at(child, fn, site);
    } else {
        wsf_spawn_child_(child, fn, (wsf_direct_)fn);
    }
}

WSF_INLINE_ bool wsf_sync_at(wsf_child *child, const void *site) {
    wsf_taken_ taken = wsf_take_child_(child);
    if (taken == WSF_TAKEN_NOT_) {
        wsf_join_child_at(child, site);
    }
    return taken == WSF_TAKEN_UNSTARTED_;
}

#endif
