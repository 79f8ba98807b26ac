/* Scoped tasks: the cheapest way to fork a typed task and to wait for it. Part of wsf.h.
 *
 *     WSF_SPAWN(fib, left, n - 1);         declares the child `left`, copies the arguments, forks
 *     long value = WSF_SYNC(fib, left);    waits; leaving the block without this waits too
 *
 *     WSF_CHILD(fib) children[8];          for children in an array or a struct
 *     WSF_SPAWN_INTO(fib, children[i], n); each needs its WSF_SYNC while it is still in scope
 *
 * Only the task that spawned a child may sync it, once. A child is the future's whole record, so it
 * must not be copied or moved meanwhile. runtime/futures/child.h has the protocol. */
#ifndef WSF_SCOPED_H
#define WSF_SCOPED_H

#include "parameters.h"
#include "sites.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ABI, like wsf/fastpath.h. Its fields are plain, so that the compiler can drop a sync's last
 * stores; accesses that another worker may race with go through the __atomic functions. */
struct wsf_child_ {
    /* While it is in a deque, the index after it (parent-first) or the parent's saved registers. */
    int64_t mark;
    uintptr_t link; /* the spawner's slot pool, until it has a slot */
    wsf_fn fn;      /* is given the child's address; null once it is synced */
    void *word;     /* a result that fits a register */
};

/* Other marks. No deque has such an index. */
#define WSF_CHILD_TAKEN_ 0
#define WSF_CHILD_DONE_ 1

#define WSF_ENTRY_CHILD_ 3

WSF_API void wsf_launch_child_(struct wsf_child_ *child, wsf_direct_ direct, struct wsf_hot_ *hot);
WSF_API void wsf_fork_child_(struct wsf_child_ *child, wsf_fn fn);
WSF_API void wsf_join_child_(struct wsf_child_ *child);

/* `direct` may be `fn`. What it returns is stored in `word`. The policy is loaded atomically
 * for the reason given at wsf_free_slot_. */
WSF_INLINE_ void wsf_spawn_child_(struct wsf_child_ *child, wsf_fn fn, wsf_direct_ direct) {
    struct wsf_hot_ *hot = wsf_current_();
    child->fn = fn;
    if (!WSF_INLINE_PATHS_) {
        wsf_fork_child_(child, fn);
    } else if (WSF_SOMETIMES_(__atomic_load_n(&hot->pushes_futures, __ATOMIC_RELAXED))) {
        int64_t bottom = WSF_LOAD_(hot->bottom, relaxed);
        child->mark = bottom + 1;
        child->link = (uintptr_t)hot->pool;
        hot->spawns++;
        wsf_push_(hot, bottom, (uintptr_t)child + WSF_ENTRY_CHILD_);
    } else {
        wsf_launch_child_(child, direct, hot);
    }
    WSF_NO_TAIL_CALL_();
}

/* A child that is WSF_TAKEN_UNSTARTED_ is the caller's to run; WSF_TAKEN_NOT_ needs the library.
 * Each worker has indices of its own, so a mark that equals `bottom` is in this very deque. */
WSF_INLINE_ wsf_taken_ wsf_take_child_(struct wsf_child_ *child) {
    if (!WSF_INLINE_PATHS_) {
        return WSF_TAKEN_NOT_;
    }
    /* Relaxed: a thief that has yet to clear it is caught by the pop's floor. */
    int64_t mark = __atomic_load_n(&child->mark, __ATOMIC_RELAXED);
    if (!WSF_SOMETIMES_(mark != WSF_CHILD_DONE_)) {
        return WSF_TAKEN_READY_;
    }
    struct wsf_hot_ *hot = wsf_current_();
    return WSF_LIKELY_(mark == WSF_LOAD_(hot->bottom, relaxed) && wsf_has_stack_(hot) &&
                       wsf_lower_bottom_(hot, mark - 1))
               ? WSF_TAKEN_UNSTARTED_
               : WSF_TAKEN_NOT_;
}

WSF_INLINE_ void wsf_end_child_(struct wsf_child_ *child) {
    child->mark = WSF_CHILD_TAKEN_;
    child->fn = NULL;
}

/* As a child goes out of scope. After a WSF_SYNC, the compiler drops it. */
WSF_INLINE_ void wsf_leave_child_(void *child) {
    if (WSF_UNLIKELY_(((struct wsf_child_ *)child)->fn)) {
        wsf_join_child_((struct wsf_child_ *)child);
    }
}

#ifdef __cplusplus
}
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression): on any type. */

#define WSF_CHILD(task) task##_child_
#define WSF_SPAWN_INTO(task, ...) task##_spawn_(&__VA_ARGS__)
#define WSF_SYNC(task, child) task##_sync_(&(child))
#define WSF_SPAWN(task, ...)                                                                       \
    task##_child_ WSF_FIRST_(__VA_ARGS__, ~) __attribute__((cleanup(wsf_leave_child_)));           \
    task##_spawn_(&__VA_ARGS__)

#define WSF_CHILD_RESULT_(name, child)                                                             \
    (WSF_IN_REGISTER_(name) ? (void *)&(child)->head_.word : (void *)(child)->frame_)

/* What WSF_OPERATIONS_ of wsf/task.h adds for a task. */
#define WSF_SCOPED_OPERATIONS_(type, name, ...)                                                    \
    typedef struct name##_child_ {                                                                 \
        struct wsf_child_ head_;                                                                   \
        unsigned char frame_[sizeof(name##_frame_)]                                                \
            __attribute__((aligned(__alignof__(name##_frame_))));                                  \
    } name##_child_;                                                                               \
    static __attribute__((unused)) void *name##_child_entry_(void *wsf_record_) {                  \
        name##_child_ *wsf_self_ = (name##_child_ *)wsf_record_;                                   \
        name##_result_ wsf_value_ = name##_call_(wsf_self_->frame_);                               \
        WSF_COPY_RESULT_(name, WSF_CHILD_RESULT_(name, wsf_self_),                                 \
                         (const void *)WSF_ADDRESS_(wsf_value_));                                  \
        return NULL;                                                                               \
    }                                                                                              \
    static inline __attribute__((unused)) WSF_BY_KIND_(WSF_RETURNED_, type)(name)                  \
        name##_child_direct_(const name##_child_ *wsf_self_) {                                     \
        WSF_JUMP_TO_TASK_(wsf_self_->frame_, type, name, __VA_ARGS__);                             \
    }                                                                                              \
    WSF_INLINE_ void name##_spawn_(                                                                \
        name##_child_ *wsf_self_ WSF_LATER_FORK_PARAMETERS_(__VA_ARGS__)) {                        \
        name##_args_ *wsf_args_ = (name##_args_ *)(void *)wsf_self_->frame_;                       \
        WSF_STORES_(__VA_ARGS__)                                                                   \
        wsf_spawn_child_(&wsf_self_->head_, name##_child_entry_,                                   \
                         WSF_IN_REGISTER_(name) ? (wsf_direct_)name##_child_direct_                \
                                                : (wsf_direct_)name##_child_entry_);               \
    }                                                                                              \
    WSF_INLINE_ WSF_BY_KIND_(WSF_RETURNED_, type)(name) name##_sync_(name##_child_ *wsf_self_) {   \
        wsf_taken_ wsf_how_ = wsf_take_child_(&wsf_self_->head_);                                  \
        if (wsf_how_ == WSF_TAKEN_UNSTARTED_) {                                                    \
            name##_result_ wsf_called_ = name##_call_(wsf_self_->frame_);                          \
            WSF_NO_TAIL_CALL_();                                                                   \
            wsf_end_child_(&wsf_self_->head_);                                                     \
            WSF_BY_KIND_(WSF_RETURN_, type)(wsf_called_);                                          \
        }                                                                                          \
        if (wsf_how_ == WSF_TAKEN_NOT_) {                                                          \
            wsf_join_child_(&wsf_self_->head_);                                                    \
        }                                                                                          \
        name##_room_ wsf_ready_;                                                                   \
        WSF_COPY_RESULT_(name, &wsf_ready_, WSF_CHILD_RESULT_(name, wsf_self_));                   \
        wsf_end_child_(&wsf_self_->head_);                                                         \
        WSF_BY_KIND_(WSF_RETURN_, type)(wsf_ready_.value);                                         \
    }

/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */

#endif
