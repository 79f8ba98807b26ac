/* The common cases of wsf_spawn and wsf_sync, inline. Part of wsf.h.
 *
 * A group is a list of slots, newest first. A future that has already ended when its spawn returns
 * is left out, since touching it would do nothing; an observed run keeps them all. These paths
 * never give the library the group's address, so that a local group can live in registers. */
#ifndef WSF_GROUP_H
#define WSF_GROUP_H

#include "sites.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The two halves of a spawn. The first is given the group's owner, and returns the new one. */
WSF_API uint64_t wsf_claim_group_(uint64_t owner);
WSF_API wsf_future wsf_fork_member_(wsf_fn fn, void *arg);
/* Touches one future of a group, and returns the slot of the one before it, or null. */
WSF_API struct wsf_slot_ *wsf_sync_member_(wsf_future future, uint64_t owner);
WSF_API __attribute__((noreturn, cold)) void wsf_fail_shared_group_(void);

WSF_INLINE_ void wsf_group_add_(wsf_group *group, wsf_future future) {
    future.slot_->older = group->newest_.slot_;
    group->newest_.slot_ = future.slot_;
    group->newest_.tag_ = future.tag_;
}

/* For a spawned future: only its spawner can end it, so the slot's generation is its tag. */
WSF_INLINE_ wsf_future wsf_handle_of_(struct wsf_slot_ *slot) {
    wsf_future future = {slot, WSF_LOAD_(slot->state, relaxed) & ~(WSF_GENERATION_ - 1)};
    return future;
}

WSF_INLINE_ void wsf_spawn_here_(wsf_group *group, wsf_fn fn, void *arg) {
    if (!WSF_INLINE_PATHS_ || !group) {
        wsf_spawn(WSF_INLINE_PATHS_ ? NULL : group, fn, arg);
        WSF_NO_TAIL_CALL_();
        return;
    }
    struct wsf_hot_ *hot = wsf_current_();
    struct wsf_slot_ *slot = wsf_free_slot_(hot, fn);
    if (WSF_LIKELY_(slot) && WSF_SOMETIMES_(!hot->launch)) {
        wsf_group_add_(group, wsf_push_slot_(hot, slot, fn, arg));
    } else if (WSF_UNLIKELY_(!slot || !hot->pool)) {
        group->owner_ = wsf_claim_group_(group->owner_);
        wsf_group_add_(group, wsf_forked_(wsf_fork_member_(fn, arg)));
    } else {
        wsf_future future = wsf_fork_slot_(hot, slot, fn, arg, NULL);
        hot = wsf_current_();
        /* Acquire: as in wsf_take_. */
        if (WSF_LIKELY_(WSF_LOAD_(slot->state, acquire) == future.tag_ + WSF_READY_ &&
                        slot->pool == hot->pool)) {
            wsf_end_handle_(hot, future);
        } else {
            wsf_group_add_(group, future);
        }
    }
}

WSF_INLINE_ void wsf_sync_here_(wsf_group *group) {
    if (!WSF_INLINE_PATHS_ || !group) {
        wsf_sync(WSF_INLINE_PATHS_ ? NULL : group);
        WSF_NO_TAIL_CALL_();
        return;
    }
    wsf_future future = {group->newest_.slot_, group->newest_.tag_};
    group->newest_.slot_ = NULL;
    while (future.slot_) {
        struct wsf_slot_ *slot = future.slot_;
        wsf_taken_ taken = wsf_take_(future);
        future.slot_ = WSF_UNLIKELY_(taken == WSF_TAKEN_NOT_)
                           ? wsf_sync_member_(future, group->owner_)
                           : slot->older;
        if (taken == WSF_TAKEN_UNSTARTED_) {
            wsf_call_(slot->fn, slot->word);
        }
        if (future.slot_) {
            future = wsf_handle_of_(future.slot_);
        }
    }
    group->owner_ = 0;
    if (WSF_UNLIKELY_(group->newest_.slot_)) {
        wsf_fail_shared_group_();
    }
}

#ifdef __cplusplus
}
#endif

#define wsf_spawn(...) wsf_spawn_here_(__VA_ARGS__)
#define wsf_sync(...) wsf_sync_here_(__VA_ARGS__)

#endif
