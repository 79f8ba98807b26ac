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

/* A value of up to one word travels as the promise's word, and a larger one in its frame. */

WSF_INLINE_ wsf_future wsf_promise_of_(size_t bytes) {
    wsf_future promise = bytes <= sizeof(void *) ? wsf_promise() : wsf_framed_promise_();
    WSF_NO_TAIL_CALL_();
    return promise;
}

WSF_INLINE_ void wsf_fulfill_with_(wsf_future promise, const void *value, size_t bytes,
                                   size_t alignment) {
    void *word = NULL;
    if (bytes <= sizeof word) {
        __builtin_memcpy(&word, value, bytes);
    } else if ((word = wsf_promise_frame_(promise, bytes, alignment)) != NULL) {
        __builtin_memcpy(word, value, bytes);
    }
    wsf_fulfill(promise, word);
}

WSF_INLINE_ void wsf_await_(wsf_future promise, bool touches, void *value, size_t bytes) {
    if (bytes <= sizeof(void *)) {
        void *word = touches ? wsf_touch(promise) : wsf_get(promise);
        __builtin_memcpy(value, &word, bytes);
    } else if (touches) {
        wsf_touch_copy_(promise, value, bytes);
    } else {
        wsf_get_copy_(promise, value, bytes);
    }
}

/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression): on any type. */

#define WSF_PROMISE(...) WSF_CHECKED_(WSF_PROMISE_, WSF_BAD_DECLARATION_, __VA_ARGS__)

#define WSF_PROMISE_(type, name, ...) WSF_PROMISE_NAMED_(type, name)
#define WSF_PROMISE_NAMED_(type, name)                                                             \
    WSF_HANDLE_(name);                                                                             \
    typedef WSF_CARRIED_RESULT_(type) name##_result_;                                              \
    typedef WSF_ROOM_(name##_result_) name##_room_;                                                \
    WSF_INLINE_ name##_future name##_promise(void) {                                               \
        name##_future wsf_new_ = {wsf_promise_of_(sizeof(name##_result_))};                        \
        return wsf_new_;                                                                           \
    }                                                                                              \
    WSF_INLINE_ void name##_fulfill(name##_future wsf_old_, name##_result_ wsf_value_) {           \
        wsf_fulfill_with_(wsf_old_.handle_, (const void *)WSF_ADDRESS_(wsf_value_),                \
                          sizeof(name##_result_), __alignof__(name##_result_));                    \
    }                                                                                              \
    WSF_INLINE_ name##_result_ name##_touch(name##_future wsf_old_) {                              \
        name##_room_ wsf_value_;                                                                   \
        wsf_await_(wsf_old_.handle_, true, &wsf_value_, sizeof(name##_result_));                   \
        return wsf_value_.value;                                                                   \
    }                                                                                              \
    WSF_INLINE_ name##_result_ name##_get(name##_future wsf_old_) {                                \
        name##_room_ wsf_value_;                                                                   \
        wsf_await_(wsf_old_.handle_, false, &wsf_value_, sizeof(name##_result_));                  \
        return wsf_value_.value;                                                                   \
    }                                                                                              \
    WSF_INLINE_ void name##_release(name##_future wsf_old_) {                                      \
        wsf_release(wsf_old_.handle_);                                                             \
    }                                                                                              \
    struct name##_future /* takes the semicolon */

/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */

#endif
