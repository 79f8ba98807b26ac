#include "instrument/inprocess/cc/probe.h"

#include <stdlib.h>

/* Weak, since a build may put helper programs through `wsf cc` that do not use wsf. */
#pragma weak wsf_access

_Thread_local access_tap *wsf_cc_tap_;
bool wsf_cc_recording_;

/* At the first priority that is open to programs, since their constructors may call wsf_run. */
static __attribute__((constructor(101))) void look_for_recording(void) {
    const char *trace = getenv("WSF_TRACE");
    wsf_cc_recording_ = wsf_access && trace && trace[0];
}

/* Thread-locals are left alone until the constructor has run: a static libc copies memory before
 * it has any. */
static access_tap *tap_here(void) {
    if (!wsf_cc_recording_) {
        return NULL;
    }
    if (!wsf_cc_tap_) {
        wsf_access(&wsf_cc_tap_, TAP_REQUEST);
    }
    return wsf_cc_tap_;
}

void wsf_cc_range_(uint32_t slot, const volatile void *address, size_t bytes) {
    access_tap *tap = tap_here();
    uint64_t line = (uintptr_t)address >> ACCESS_LINE_SHIFT;
    for (uint64_t left = tap ? access_line_count((uintptr_t)address, bytes) : 0; left; left--) {
        tap_line(tap, slot, line++);
    }
}

void wsf_cc_pair_(uint32_t slot, const void *first, const void *second, size_t bytes) {
    access_tap *tap = tap_here();
    if (!tap) {
        return;
    }
    uint64_t first_count = access_line_count((uintptr_t)first, bytes);
    uint64_t second_count = access_line_count((uintptr_t)second, bytes);
    for (uint64_t i = 0; i < first_count || i < second_count; i++) {
        if (i < first_count) {
            tap_line(tap, slot, ((uintptr_t)first >> ACCESS_LINE_SHIFT) + i);
        }
        if (i < second_count) {
            tap_line(tap, slot ^ (ACCESS_SLOTS / 2), ((uintptr_t)second >> ACCESS_LINE_SHIFT) + i);
        }
    }
}
