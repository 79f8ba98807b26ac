#include "runtime/scheduler/spawn.h"

#include "runtime/futures/state.h"
#include "runtime/scheduler/layout.h"
#include "runtime/scheduler/scheduler.h"
#include "runtime/scheduler/task.h"
#include "runtime/worker/exceptions.h"

/* A launch does not save the floating-point control state, which would cost half as much again. A
 * parent that is resumed from home gets its thread's, and notes that as this negative `mark`. The
 * child, which was called with the parent's own, hands that back as its future's value. */
static int64_t lapsed(uint64_t control) {
    return -1 - (int64_t)control;
}

static _Noreturn __attribute__((cold)) void fail_not_owner(const char *function, const void *site) {
    wsf_fail("%s at %s was given a group or a child that another task spawned into; let each task "
             "spawn into and sync only its own",
             function, wsf_place_of_call(site).text);
}

/* ---- What an observed task has yet to sync ---- */

/* A spawned future has no use for its slot's frame. */
static void note_spawn(wsf_slot *slot, const void *site) {
    wsf_worker *worker = wsf_worker_here();
    if (worker->observer.step) {
        wsf_unsynced *note = wsf_frame_of_(slot);
        *note = (wsf_unsynced){worker->position.unsynced, NULL, worker->position.thread, site};
        if (note->older) {
            note->older->newer = note;
        }
        worker->position.unsynced = note;
    }
}

static void *sync_one(wsf_future future, const char *function, const void *site) {
    wsf_worker *worker = wsf_worker_of_task(function, site);
    if (future.slot_->pool->scope != worker->pool->scope) {
        fail_not_owner(function, site);
    }
    if (worker->observer.step) {
        const wsf_unsynced *note = wsf_frame_of_(future.slot_);
        if (note->owner != worker->position.thread) {
            fail_not_owner(function, site);
        }
        *(note->newer ? &note->newer->older : &worker->position.unsynced) = note->older;
        if (note->older) {
            note->older->newer = note->newer;
        }
    }
    void *value = NULL;
    return wsf_touch_inline_(future, &value) ? value : wsf_touch_at(future, site);
}

/* ---- Groups ---- */

static _Noreturn __attribute__((cold)) void fail_null(const char *function, const char *what,
                                                      const void *site) {
    wsf_fail("%s at %s was given a null %s", function, wsf_place_of_call(site).text, what);
}

#define NULL_GROUP "group; pass one that began as WSF_GROUP_INIT"

static uint64_t claim(uint64_t owner, const char *function, const void *site) {
    const wsf_worker *worker = wsf_worker_of_task(function, site);
    if (owner && owner != worker->position.thread) {
        fail_not_owner(function, site);
    }
    return worker->position.thread;
}

static wsf_future fork_member(wsf_fn fn, void *arg, const void *site) {
    if (!fn) {
        fail_null("wsf_spawn", "function; pass the one that the future runs", site);
    }
    wsf_future future = wsf_fork_at(fn, arg, site);
    note_spawn(future.slot_, site);
    return future;
}

static wsf_slot *sync_member(wsf_future future, uint64_t owner, const void *site) {
    claim(owner, "wsf_sync", site);
    if (wsf_handle_of_(future.slot_).tag_ != future.tag_) {
        wsf_fail("wsf_sync at %s was given a group whose futures have ended: it was copied, or "
                 "its run has returned; sync a group before the function that owns it returns",
                 wsf_place_of_call(site).text);
    }
    wsf_slot *older = future.slot_->older;
    sync_one(future, "wsf_sync", site);
    return older;
}

uint64_t wsf_claim_group_(uint64_t owner) {
    return claim(owner, "wsf_spawn", __builtin_return_address(0));
}

wsf_future wsf_fork_member_(wsf_fn fn, void *arg) {
    return fork_member(fn, arg, __builtin_return_address(0));
}

wsf_slot *wsf_sync_member_(wsf_future future, uint64_t owner) {
    return sync_member(future, owner, __builtin_return_address(0));
}

void wsf_fail_shared_group_(void) {
    fail_not_owner("wsf_sync", __builtin_return_address(0));
}

void(wsf_spawn)(wsf_group *group, wsf_fn fn, void *arg) {
    const void *site = __builtin_return_address(0);
    if (!group) {
        fail_null("wsf_spawn", NULL_GROUP, site);
    }
    group->owner_ = claim(group->owner_, "wsf_spawn", site);
    wsf_group_add_(group, fork_member(fn, arg, site));
}

void(wsf_sync)(wsf_group *group) {
    const void *site = __builtin_return_address(0);
    if (!group) {
        fail_null("wsf_sync", NULL_GROUP, site);
    }
    wsf_future newest = group->newest_;
    if (newest.slot_) {
        group->newest_.slot_ = NULL;
        wsf_slot *older = sync_member(newest, group->owner_, site);
        while (older) {
            older = sync_member(wsf_handle_of_(older), group->owner_, site);
        }
        group->owner_ = 0;
    }
    if (group->newest_.slot_) {
        fail_not_owner("wsf_sync", site);
    }
}

/* ---- Scoped tasks ---- */

__attribute__((used)) void wsf_fork_child_at(wsf_child *child, wsf_fn fn, const void *site) {
    wsf_worker_of_task("WSF_SPAWN", site);
    wsf_future future = wsf_fork_at(fn, child, site);
    note_spawn(future.slot_, site);
    child->mark = WSF_CHILD_TAKEN_;
    child->link = (uintptr_t)future.slot_ + WSF_LINK_IS_SLOT;
    child->fn = fn;
}

void wsf_fork_child_(wsf_child *child, wsf_fn fn) {
    wsf_fork_child_at(child, fn, __builtin_return_address(0));
}

#if !WSF_ARCH_HAS_FORK
void wsf_launch_child_(wsf_child *child, wsf_direct_ direct, struct wsf_hot_ *hot) {
    (void)direct, (void)hot;
    wsf_fork_child_at(child, child->fn, __builtin_return_address(0));
}
#endif

void wsf_join_child_at(wsf_child *child, const void *site) {
    wsf_worker *worker = wsf_worker_of_task("WSF_SYNC", site);
    if (!child->fn) {
        wsf_fail("WSF_SYNC at %s was given a child that has been synced, or was never spawned; "
                 "sync each child once",
                 wsf_place_of_call(site).text);
    }
    if (__atomic_load_n(&child->mark, __ATOMIC_RELAXED) == WSF_CHILD_DONE_) {
        return;
    }
    if (wsf_child_pool(child)->scope != worker->pool->scope) {
        fail_not_owner("WSF_SYNC", site);
    }
    if (wsf_stack_is_above_(&worker->deque.hot.guarded_floor) &&
        wsf_deque_pop_entry(&worker->deque, wsf_entry_of(WSF_ENTRY_CHILD, child))) {
        child->mark = WSF_CHILD_TAKEN_;
        wsf_call_apart(worker, child->fn, child);
        return;
    }
    if (worker->deque.hot.pushes_futures) {
        wsf_child_require_frame(worker, worker->stack, __builtin_dwarf_cfa());
    }
    void *control = sync_one(wsf_handle_of_(wsf_child_promote(worker, child)), "WSF_SYNC", site);
    if (child->mark < 0 && child->mark != lapsed((uintptr_t)control)) {
        wsf_arch_set_fp_control((uintptr_t)control);
    }
}

void wsf_join_child_(wsf_child *child) {
    wsf_join_child_at(child, __builtin_return_address(0));
}

void *wsf_child_parent(wsf_child *child) {
    void *context = (void *)child->mark;
    wsf_arch_give_fp_state(context);
    /* Relaxed: the child's end reads it, and is stopped by the pop's floor if it is too early. */
    __atomic_store_n(&child->mark, lapsed(wsf_arch_fp_control()), __ATOMIC_RELAXED);
    return context;
}

__attribute__((used)) void *wsf_end_launched_child(wsf_stack *stack, wsf_child *child) {
    wsf_worker *worker = wsf_task_worker_at_end();
    if (wsf_deque_pop_entry(&worker->deque, wsf_entry_of(WSF_ENTRY_CHILD_PARENT, child))) {
        void *context = wsf_child_parent(child);
        child->mark = WSF_CHILD_DONE_;
        wsf_stack_give(&worker->stacks, stack); /* as in task.c's end_launched */
        return context;
    }
    stack->slot = wsf_child_promote(worker, child);
    return wsf_task_end_at_home(worker, stack, (void *)(uintptr_t)wsf_arch_fp_control());
}
