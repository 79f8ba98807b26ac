#include "instrument/inprocess/cc/probe.h"

#include <dlfcn.h>
#include <stdlib.h>

/* Weak, since a build may put helper programs through `wsf cc` that do not use wsf. */
#pragma weak wsf_access
/* Weak, so as not to draw the loader into a static program, which cannot be checked. */
#pragma weak dlopen
#pragma weak dlsym

_Thread_local void *wsf_cc_tap_;
bool wsf_cc_recording_;
bool wsf_cc_checking_;
static check_tap_function lend_checker_tap;

/* The checker is loaded here, long before the runtime would, so that it knows of every block. */
static bool join_checker(void) {
    const char *path = getenv("WSF_OBSERVER");
    void *instrument = path && dlopen && dlsym ? dlopen(path, RTLD_NOW) : NULL;
    void *function = instrument ? dlsym(instrument, CHECK_TAP_FUNCTION) : NULL;
    lend_checker_tap = (check_tap_function)(uintptr_t)function;
    return lend_checker_tap && lend_checker_tap(&wsf_cc_tap_, TAP_REQUEST);
}

/* At the first priority that is open to programs, since their constructors may call wsf_run. */
static __attribute__((constructor(101))) void look_for_recording(void) {
    const char *trace = getenv("WSF_TRACE");
    const char *check = getenv(CHECK_VARIABLE);
    if (check && check[0]) {
        wsf_cc_recording_ = wsf_cc_checking_ = join_checker();
    } else {
        wsf_cc_recording_ = wsf_access && trace && trace[0];
    }
}

/* Thread-locals are left alone until the constructor has run: a static libc copies memory before
 * it has any. */
access_tap *wsf_cc_tap_here_(void) {
    if (!wsf_cc_recording_) {
        return NULL;
    }
    if (!wsf_cc_tap_ && wsf_cc_checking_) {
        lend_checker_tap(&wsf_cc_tap_, TAP_REQUEST);
    } else if (!wsf_cc_tap_) {
        wsf_access(&wsf_cc_tap_, TAP_REQUEST);
        if (wsf_cc_tap_) {
            wsf_cc_report_backlog_(wsf_cc_tap_);
        }
    }
    return wsf_cc_tap_;
}

void wsf_cc_report_(uintptr_t code, uintptr_t address, uint64_t shape) {
    access_tap *tap = wsf_cc_tap_here_();
    if (tap) {
        tap_put(tap, (tap_record){address, code, shape});
    }
}

void wsf_cc_flush_(void) {
    access_tap *tap = wsf_cc_tap_;
    if (tap && !tap->busy) {
        tap_set_busy(tap, true);
        tap->drain(tap);
        tap_set_busy(tap, false);
    }
}

static void put_piece(access_tap *tap, uintptr_t code, unsigned kind, access_piece piece) {
    tap_put(tap, (tap_record){piece.address, code, access_shape(kind, piece.bytes)});
}

void wsf_cc_range_(uintptr_t code, unsigned kind, const volatile void *address, size_t bytes) {
    access_tap *tap = wsf_cc_tap_here_();
    uint64_t count = tap ? access_line_count((uintptr_t)address, bytes) : 0;
    for (uint64_t i = 0; i < count; i++) {
        put_piece(tap, code, kind, access_piece_of((uintptr_t)address, bytes, i));
    }
}

void wsf_cc_pair_(uintptr_t code, const void *first, unsigned second_kind, const void *second,
                  size_t bytes) {
    access_tap *tap = wsf_cc_tap_here_();
    if (!tap) {
        return;
    }
    uint64_t first_count = access_line_count((uintptr_t)first, bytes);
    uint64_t second_count = access_line_count((uintptr_t)second, bytes);
    for (uint64_t i = 0; i < first_count || i < second_count; i++) {
        if (i < first_count) {
            put_piece(tap, code, ACCESS_READ, access_piece_of((uintptr_t)first, bytes, i));
        }
        if (i < second_count) {
            put_piece(tap, code, second_kind, access_piece_of((uintptr_t)second, bytes, i));
        }
    }
}
