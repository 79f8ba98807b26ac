/* Keeps call sites visible. The runtime names a fork or a touch by its return address, which a tail
 * call such as `return wsf_touch(f);` would lose. These wrappers rule that out, at no instruction's
 * cost. The touch's also has the common cases inline. Part of wsf.h. */
#ifndef WSF_SITES_H
#define WSF_SITES_H

#include "fastpath.h"

#define WSF_NO_TAIL_CALL_() __asm__ __volatile__("")

WSF_INLINE_ wsf_future wsf_fork_here_(wsf_fn fn, void *arg) {
    struct wsf_hot_ *hot = wsf_current_();
    struct wsf_slot_ *slot = wsf_free_slot_(hot, WSF_INLINE_PATHS_ && fn);
    wsf_future future =
        WSF_LIKELY_(slot) ? wsf_fork_slot_(hot, slot, fn, arg, NULL) : wsf_fork(fn, arg);
    WSF_NO_TAIL_CALL_();
    return wsf_forked_(future);
}

WSF_INLINE_ void *wsf_touch_here_(wsf_future future) {
    void *value;
    if (WSF_INLINE_PATHS_ && WSF_LIKELY_(wsf_touch_inline_(future, &value))) {
        return value;
    }
    value = wsf_touch(future);
    WSF_NO_TAIL_CALL_();
    return value;
}

WSF_INLINE_ void *wsf_get_here_(wsf_future future) {
    void *value = wsf_get(future);
    WSF_NO_TAIL_CALL_();
    return value;
}

WSF_INLINE_ void wsf_fulfill_here_(wsf_future promise, void *value) {
    wsf_fulfill(promise, value);
    WSF_NO_TAIL_CALL_();
}

WSF_INLINE_ int wsf_worker_id_here_(void) {
    int id_plus_one = WSF_INLINE_PATHS_ ? wsf_current_()->id_plus_one : 0;
    return WSF_LIKELY_(id_plus_one) ? id_plus_one - 1 : wsf_worker_id();
}

WSF_INLINE_ int wsf_loop_here_(int error) {
    WSF_NO_TAIL_CALL_();
    return error;
}

#define wsf_loop(...) wsf_loop_here_(wsf_loop(__VA_ARGS__))
#define wsf_for(...) wsf_loop_here_(wsf_for(__VA_ARGS__))
#define wsf_reduce(...) wsf_loop_here_(wsf_reduce(__VA_ARGS__))
#define wsf_worker_id() wsf_worker_id_here_()
#define wsf_fork(...) wsf_fork_here_(__VA_ARGS__)
#define wsf_touch(...) wsf_touch_here_(__VA_ARGS__)
#define wsf_get(...) wsf_get_here_(__VA_ARGS__)
#define wsf_fulfill(...) wsf_fulfill_here_(__VA_ARGS__)

#endif
