/* Typed tasks. Part of wsf.h.
 *
 *     WSF_TASK(long, fib, int, n) { ...body... }
 *
 * defines `static long fib(int n)`, an ordinary function, and beside it:
 *
 *     fib_future                              a handle that only these functions accept
 *     fib_future fib_fork(int n)              copies the arguments
 *     long       fib_touch(fib_future)
 *     long       fib_get(fib_future)
 *     void       fib_release(fib_future)
 *     int        fib_run(long *result, int n) as wsf_run; a void task has no `result`
 *
 * WSF_DECLARE_TASK(long, fib, int, n); makes the same for a function that is already declared: one
 * in another file, or one of several that fork each other. A task has up to eight parameters.
 * They and the result are copied by their bytes. As in a call, an array parameter is a pointer and
 * a C++ reference stays a reference, so what they refer to must outlive the future. */
#ifndef WSF_TASK_H
#define WSF_TASK_H

#include "fastpath.h"
#include "parameters.h"
#include "scoped.h"
#include "words.h"

/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression): on any type. */

#define WSF_TASK(...) WSF_CHECKED_(WSF_TASK_, WSF_BAD_TASK_, __VA_ARGS__)
#define WSF_DECLARE_TASK(...) WSF_CHECKED_(WSF_DECLARE_TASK_, WSF_BAD_DECLARATION_, __VA_ARGS__)

#define WSF_BAD_DECLARATION_() struct wsf_refused_task_
#define WSF_BAD_TASK_() static int WSF_JOIN_(wsf_refused_task_, __LINE__)(void)

#define WSF_TASK_(type, name, ...)                                                                 \
    WSF_HANDLE_(name);                                                                             \
    static inline WSF_BY_KIND_(WSF_DEFINED_, type)(type) name(WSF_PARAMETERS_(__VA_ARGS__));       \
    WSF_OPERATIONS_(type, name, __VA_ARGS__);                                                      \
    static inline WSF_BY_KIND_(WSF_DEFINED_, type)(type) name(WSF_PARAMETERS_(__VA_ARGS__))

#define WSF_DECLARE_TASK_(type, name, ...)                                                         \
    WSF_HANDLE_(name);                                                                             \
    WSF_OPERATIONS_(type, name, __VA_ARGS__)

#define WSF_HANDLE_(name)                                                                          \
    typedef struct name##_future {                                                                 \
        wsf_future handle_;                                                                        \
    } name##_future

/* GCC inlines a function's base case only if it has seen several callers, or the address taken. In
 * C++ the name may be overloaded. */
#ifdef __cplusplus
#define WSF_MENTION_(name) (void)0
#else
#define WSF_MENTION_(name) __extension__ __attribute__((unused)) __auto_type wsf_function_ = name
#endif

#define WSF_IN_SLOT_(name) (WSF_INLINE_PATHS_ && sizeof(name##_frame_) <= WSF_FRAME_BYTES_)

/* Whether the result comes back in an integer register: classes 1 to 5 are integers and pointers.
 */
#define WSF_IN_REGISTER_(name)                                                                     \
    (sizeof(name##_result_) <= sizeof(void *) &&                                                   \
     (unsigned)__builtin_classify_type(((name##_room_ *)0)->value) - 1 < 5)

/* For WSF_BY_KIND_. */
#define WSF_HAND_BACK_VALUE_ return
#define WSF_HAND_BACK_VOID_
#define WSF_DEFINED_VALUE_(type) WSF_UNLESS_VOID_(type)
#define WSF_DEFINED_VOID_(type) void
#define WSF_STORED_VALUE_(type) WSF_CARRIED_RESULT_(type)
#define WSF_STORED_VOID_(type) char
#define WSF_RETURNED_VALUE_(name) name##_result_
#define WSF_RETURNED_VOID_(name) void
#define WSF_KEEP_VALUE_(call) call
#define WSF_KEEP_VOID_(call) (call, (char)0)
#define WSF_RETURN_VALUE_(value) return value
#define WSF_RETURN_VOID_(value)                                                                    \
    (void)(value);                                                                                 \
    return
#define WSF_RUN_PARAMETERS_VALUE_(name, ...)                                                       \
    name##_result_ *wsf_result_ WSF_LATER_PARAMETERS_(__VA_ARGS__)
#define WSF_RUN_PARAMETERS_VOID_(name, ...) WSF_PARAMETERS_(__VA_ARGS__)
#define WSF_RUN_RESULT_VALUE_ wsf_result_
#define WSF_RUN_RESULT_VOID_ NULL

#define WSF_COPY_RESULT_(name, to, from)                                                           \
    wsf_copy_result_(to, from, sizeof(name##_result_), __alignof__(name##_result_))

#define WSF_WORD_RESULT_(name) WSF_FITS_WORD_(sizeof(name##_result_))

/* Where a task's arguments are, given its future's argument and its frame. */
#define WSF_ARGS_AT_(name, word, frame)                                                            \
    (WSF_FITS_WORD_(sizeof(name##_frame_)) ? (void *)&(word) : (void *)(frame))

/* What a typed promise has too. */
#define WSF_GET_AND_RELEASE_(type, name)                                                           \
    WSF_INLINE_ WSF_BY_KIND_(WSF_RETURNED_, type)(name) name##_get(name##_future wsf_old_) {       \
        name##_room_ wsf_value_;                                                                   \
        wsf_get_copy_(wsf_old_.handle_, &wsf_value_, sizeof(name##_result_));                      \
        WSF_BY_KIND_(WSF_RETURN_, type)(wsf_value_.value);                                         \
    }                                                                                              \
    WSF_INLINE_ void name##_release(name##_future wsf_old_) {                                      \
        wsf_release(wsf_old_.handle_);                                                             \
    }

/* The body of a wsf_direct_. */
#define WSF_JUMP_TO_TASK_(frame, type, name, ...)                                                  \
    const name##_args_ *wsf_args_ = (const name##_args_ *)(const void *)(frame);                   \
    (void)wsf_args_;                                                                               \
    WSF_BY_KIND_(WSF_HAND_BACK_, type) name(WSF_ARGUMENTS_(__VA_ARGS__))

#define WSF_OPERATIONS_(type, name, ...)                                                           \
    typedef WSF_BY_KIND_(WSF_STORED_, type)(type) name##_result_;                                  \
    typedef WSF_ROOM_(name##_result_) name##_room_;                                                \
    typedef struct __attribute__((may_alias)) name##_args_ {                                       \
        WSF_FIELDS_(__VA_ARGS__)                                                                   \
    } name##_args_;                                                                                \
    typedef union name##_frame_ {                                                                  \
        name##_args_ args;                                                                         \
        name##_result_ result;                                                                     \
    } name##_frame_;                                                                               \
                                                                                                   \
    WSF_INLINE_ name##_result_ name##_call_(const void *wsf_frame_) {                              \
        const name##_args_ *wsf_args_ = (const name##_args_ *)wsf_frame_;                          \
        (void)wsf_args_;                                                                           \
        WSF_RETURN_GUARDED_(name##_result_,                                                        \
                            WSF_BY_KIND_(WSF_KEEP_, type)(name(WSF_ARGUMENTS_(__VA_ARGS__))));     \
    }                                                                                              \
    static __attribute__((unused)) void *name##_entry_(void *wsf_given_) {                         \
        WSF_MENTION_(name);                                                                        \
        name##_result_ wsf_value_ = name##_call_(WSF_ARGS_AT_(name, wsf_given_, wsf_given_));      \
        if (WSF_WORD_RESULT_(name)) {                                                              \
            return wsf_pack_((const void *)WSF_ADDRESS_(wsf_value_), sizeof(name##_result_));      \
        }                                                                                          \
        WSF_COPY_RESULT_(name, wsf_given_, (const void *)WSF_ADDRESS_(wsf_value_));                \
        return wsf_given_;                                                                         \
    }                                                                                              \
    static inline __attribute__((unused)) WSF_BY_KIND_(WSF_RETURNED_, type)(name)                  \
        name##_direct_(void *wsf_given_) {                                                         \
        WSF_JUMP_TO_TASK_(WSF_ARGS_AT_(name, wsf_given_, wsf_given_), type, name, __VA_ARGS__);    \
    }                                                                                              \
    WSF_INLINE_ name##_future name##_fork(WSF_FORK_PARAMETERS_(__VA_ARGS__)) {                     \
        struct wsf_hot_ *wsf_worker_ = wsf_current_();                                             \
        struct wsf_slot_ *wsf_free_ = wsf_free_slot_(wsf_worker_, WSF_IN_SLOT_(name));             \
        name##_future wsf_new_;                                                                    \
        if (WSF_LIKELY_(wsf_free_)) {                                                              \
            void *wsf_given_ =                                                                     \
                WSF_FITS_WORD_(sizeof(name##_frame_)) ? NULL : wsf_frame_of_(wsf_free_);           \
            name##_args_ *wsf_args_ = (name##_args_ *)WSF_ARGS_AT_(name, wsf_given_, wsf_given_);  \
            WSF_STORES_(__VA_ARGS__)                                                               \
            wsf_new_.handle_ =                                                                     \
                wsf_fork_slot_(wsf_worker_, wsf_free_, name##_entry_, wsf_given_,                  \
                               WSF_IN_REGISTER_(name) ? (wsf_direct_)name##_direct_ : NULL);       \
        } else {                                                                                   \
            const name##_args_ wsf_copy_ = {WSF_NAMES_(__VA_ARGS__)};                              \
            wsf_new_.handle_ = wsf_fork_with_(name##_entry_, &wsf_copy_, sizeof wsf_copy_,         \
                                              sizeof(name##_frame_), __alignof__(name##_frame_));  \
        }                                                                                          \
        WSF_NO_TAIL_CALL_();                                                                       \
        wsf_new_.handle_ = wsf_marked_(wsf_forked_(wsf_new_.handle_), sizeof(name##_result_));     \
        return wsf_new_;                                                                           \
    }                                                                                              \
    WSF_INLINE_ WSF_BY_KIND_(WSF_RETURNED_, type)(name) name##_touch(name##_future wsf_old_) {     \
        struct wsf_slot_ *wsf_own_ = wsf_old_.handle_.slot_;                                       \
        wsf_taken_ wsf_how_ =                                                                      \
            WSF_IN_SLOT_(name)                                                                     \
                ? wsf_take_(wsf_unmarked_(wsf_old_.handle_, sizeof(name##_result_)))               \
                : WSF_TAKEN_NOT_;                                                                  \
        if (wsf_how_ == WSF_TAKEN_UNSTARTED_) {                                                    \
            name##_result_ wsf_called_ =                                                           \
                name##_call_(WSF_ARGS_AT_(name, wsf_own_->word, wsf_frame_of_(wsf_own_)));         \
            WSF_NO_TAIL_CALL_(); /* as a loop, the task would save more registers */               \
            WSF_BY_KIND_(WSF_RETURN_, type)(wsf_called_);                                          \
        }                                                                                          \
        if (wsf_how_ == WSF_TAKEN_READY_) {                                                        \
            name##_room_ wsf_ready_;                                                               \
            WSF_COPY_RESULT_(name, &wsf_ready_,                                                    \
                             WSF_WORD_RESULT_(name) ? (void *)&wsf_own_->word                      \
                                                    : wsf_frame_of_(wsf_own_));                    \
            WSF_BY_KIND_(WSF_RETURN_, type)(wsf_ready_.value);                                     \
        }                                                                                          \
        name##_room_ wsf_value_;                                                                   \
        wsf_touch_copy_(wsf_old_.handle_, &wsf_value_, sizeof(name##_result_));                    \
        WSF_BY_KIND_(WSF_RETURN_, type)(wsf_value_.value);                                         \
    }                                                                                              \
    WSF_GET_AND_RELEASE_(type, name)                                                               \
    WSF_INLINE_ int name##_run(WSF_BY_KIND_(WSF_RUN_PARAMETERS_, type)(name, __VA_ARGS__)) {       \
        name##_frame_ wsf_frame_ = {{WSF_NAMES_(__VA_ARGS__)}};                                    \
        return wsf_run_with_(name##_entry_, &wsf_frame_, sizeof wsf_frame_,                        \
                             WSF_BY_KIND_(WSF_RUN_RESULT_, type), sizeof(name##_result_));         \
    }                                                                                              \
    WSF_SCOPED_OPERATIONS_(type, name, __VA_ARGS__)                                                \
    struct name##_future /* takes the semicolon */

/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */

#endif
