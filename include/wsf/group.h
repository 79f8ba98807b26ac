/* The common cases of wsf_spawn and wsf_sync, inline. Part of wsf.h.
 *
 * A group is a list of slots, newest first. A future that has already ended when its spawn returns
 * is left out, since touching it would do nothing; an observed run keeps them all. */
#ifndef WSF_GROUP_H
#define WSF_GROUP_H

#include "sites.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The rest of a sync that has emptied the group: touches `future`, if any, and those before it. */
WSF_API void wsf_sync_from_(wsf_group *group, wsf_future future);

WSF_INLINE_ void wsf_group_add_(wsf_group *group, wsf_future future) {
    future.slot_->older = group->newest_.slot_;
    group->newest_.slot_ = future.slot_;
    group->newest_.tag_ = future.tag_;
}

/* Only the group has that future's handle, so the slot's generation is its tag. */
WSF_INLINE_ wsf_future wsf_group_older_(const struct wsf_slot_ *slot) {
    wsf_future future = {slot->older, 0};
    if (future.slot_) {
        future.tag_ = WSF_LOAD_(future.slot_->state, relaxed) & ~(WSF_GENERATION_ - 1);
    }
    return future;
}

WSF_INLINE_ void wsf_spawn_here_(wsf_group *group, wsf_fn fn, void *arg) {
    struct wsf_hot_ *hot = wsf_current_();
    struct wsf_slot_ *slot = wsf_free_slot_(hot, WSF_INLINE_PATHS_ && group && fn);
    if (WSF_UNLIKELY_(!slot || !hot->pool)) {
        wsf_spawn(group, fn, arg);
        WSF_NO_TAIL_CALL_();
    } else if (hot->pushes_futures) {
        wsf_group_add_(group, wsf_push_slot_(hot, slot, fn, arg));
    } else {
        wsf_future future = wsf_forked_(wsf_fork_slot_(hot, slot, fn, arg));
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
        wsf_sync(group);
        WSF_NO_TAIL_CALL_();
        return;
    }
    wsf_future future = {group->newest_.slot_, group->newest_.tag_};
    group->newest_.slot_ = NULL;
    while (future.slot_) {
        struct wsf_slot_ *slot = future.slot_;
        wsf_taken_ taken = wsf_take_(future);
        if (WSF_UNLIKELY_(taken == WSF_TAKEN_NOT_)) {
            break;
        }
        future = wsf_group_older_(slot);
        if (taken == WSF_TAKEN_UNSTARTED_) {
            wsf_call_(slot->fn, slot->word);
        }
    }
    if (WSF_UNLIKELY_(future.slot_ || group->newest_.slot_)) {
        wsf_sync_from_(group, future);
        WSF_NO_TAIL_CALL_();
    }
}

#ifdef __cplusplus
}
#endif

#define wsf_spawn(...) wsf_spawn_here_(__VA_ARGS__)
#define wsf_sync(...) wsf_sync_here_(__VA_ARGS__)

#endif
