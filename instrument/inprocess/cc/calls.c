/* What -fsanitize=thread calls as each function begins and ends. The race checker learns from them
 * where frames lie and when they die. */
#include "instrument/inprocess/cc/probe.h"

/* A caller that has no frame pointer after all, by an attribute or a pragma, seldom passes this. */
#define LARGEST_FRAME ((uintptr_t)1 << 30)

/* A frame pointer leads to the caller's, which the return address follows. */
typedef struct frame_record {
    const struct frame_record *caller;
    const void *return_address;
} frame_record;

ENTRY_POINT(void __tsan_func_entry(void)) {
    if (wsf_cc_checking_) {
        const frame_record *own = __builtin_frame_address(0);
        uintptr_t bytes = (uintptr_t)own->caller - (uintptr_t)own;
        probe(CALLER(), RECORD_CALL, own + 1, bytes < LARGEST_FRAME ? bytes : 0);
    }
}

/* This may be a tail call, made when the frame is gone already. */
ENTRY_POINT(void __tsan_func_exit(void)) {
    if (wsf_cc_checking_) {
        probe(0, RECORD_RETURN, NULL, 0);
    }
}

/* For wsf_allow_race. */
ENTRY_POINT(void wsf_cc_allow_race_(const volatile void *address, size_t bytes)) {
    wsf_cc_tell_checker_(CALLER(), RECORD_ALLOW, address, bytes);
}
