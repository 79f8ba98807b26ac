/* Typed promises. Part of wsf.h.
 *
 *     WSF_PROMISE(point, corner);
 *
 * defines, for a value of any type that a task could return:
 *
 *     corner_future                              a handle that only these functions accept
 *     corner_future corner_promise(void)
 *     void          corner_fulfill(corner_future, point)   copies the value
 *     point         corner_touch(corner_future)
 *     point         corner_get(corner_future)
 *     void          corner_release(corner_future) */
#ifndef WSF_PROMISE_H
#define WSF_PROMISE_H

#include "sites.h"
#include "task.h"

/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression): on any type. */

#define WSF_PROMISE(...) WSF_CHECKED_(WSF_PROMISE_, WSF_BAD_DECLARATION_, __VA_ARGS__)

#define WSF_PROMISE_(type, name, ...) WSF_PROMISE_NAMED_(type, name)
#define WSF_PROMISE_NAMED_(type, name)                                                             \
    WSF_HANDLE_(name);                                                                             \
    typedef WSF_CARRIED_RESULT_(type) name##_result_;                                              \
    typedef WSF_ROOM_(name##_result_) name##_room_;                                                \
    WSF_INLINE_ name##_future name##_promise(void) {                                               \
        name##_future wsf_new_ = {wsf_promise()};                                                  \
        WSF_NO_TAIL_CALL_();                                                                       \
        return wsf_new_;                                                                           \
    }                                                                                              \
    WSF_INLINE_ void name##_fulfill(name##_future wsf_old_, name##_result_ wsf_value_) {           \
        void *wsf_frame_ = wsf_promise_frame_(wsf_old_.handle_, sizeof(name##_result_),            \
                                              __alignof__(name##_result_));                        \
        if (wsf_frame_) {                                                                          \
            __builtin_memcpy(wsf_frame_, (const void *)WSF_ADDRESS_(wsf_value_),                   \
                             sizeof(name##_result_));                                              \
        }                                                                                          \
        wsf_fulfill(wsf_old_.handle_, wsf_frame_);                                                 \
    }                                                                                              \
    WSF_INLINE_ name##_result_ name##_touch(name##_future wsf_old_) {                              \
        name##_room_ wsf_value_;                                                                   \
        wsf_touch_copy_(wsf_old_.handle_, &wsf_value_, sizeof(name##_result_));                    \
        return wsf_value_.value;                                                                   \
    }                                                                                              \
    WSF_INLINE_ name##_result_ name##_get(name##_future wsf_old_) {                                \
        name##_room_ wsf_value_;                                                                   \
        wsf_get_copy_(wsf_old_.handle_, &wsf_value_, sizeof(name##_result_));                      \
        return wsf_value_.value;                                                                   \
    }                                                                                              \
    WSF_INLINE_ void name##_release(name##_future wsf_old_) {                                      \
        wsf_release(wsf_old_.handle_);                                                             \
    }                                                                                              \
    struct name##_future /* takes the semicolon */

/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */

#endif
