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

WSF_INLINE_ wsf_future wsf_promise_of_(size_t bytes) {
    wsf_future promise = WSF_FITS_WORD_(bytes) ? wsf_promise() : wsf_framed_promise_();
    WSF_NO_TAIL_CALL_();
    return wsf_marked_(promise, bytes);
}

WSF_INLINE_ void wsf_fulfill_with_(wsf_future promise, const void *value, size_t bytes,
                                   size_t alignment) {
    void *word = WSF_FITS_WORD_(bytes) ? wsf_pack_(value, bytes)
                                       : wsf_promise_frame_(promise, bytes, alignment);
    if (!WSF_FITS_WORD_(bytes) && word) {
        __builtin_memcpy(word, value, bytes);
    }
    wsf_fulfill(wsf_unmarked_(promise, bytes), word);
}

WSF_INLINE_ void wsf_touch_promise_(wsf_future promise, void *value, size_t bytes) {
    void *word = NULL;
    if (WSF_INLINE_PATHS_ && WSF_FITS_WORD_(bytes) &&
        wsf_touch_small_(wsf_unmarked_(promise, bytes), &word)) {
        wsf_unpack_(value, word, bytes);
    } else {
        wsf_touch_copy_(promise, value, bytes);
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
        wsf_touch_promise_(wsf_old_.handle_, &wsf_value_, sizeof(name##_result_));                 \
        return wsf_value_.value;                                                                   \
    }                                                                                              \
    WSF_GET_AND_RELEASE_(type, name)                                                               \
    struct name##_future /* takes the semicolon */

/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */

#endif
