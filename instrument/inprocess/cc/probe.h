/* How code built by `wsf cc` reaches its worker's tap. Every executable or shared object has its
 * own hidden copy of this folder, which needs nothing but libc.
 *
 * Invariant: the thread's pointer is null unless the thread plays a worker that is being recorded,
 * or races are being checked. It is read afresh at every access, since a task may have moved. */
#ifndef INSTRUMENT_INPROCESS_CC_PROBE_H
#define INSTRUMENT_INPROCESS_CC_PROBE_H

#include "instrument/trace/check/records.h"

#define PROBE_HIDDEN __attribute__((visibility("hidden")))

/* An access_tap, or null. */
extern PROBE_HIDDEN _Thread_local __attribute__((tls_model("initial-exec"))) void *wsf_cc_tap_;

/* Whether anybody wants this module's accesses, and whether it is the race checker. */
extern PROBE_HIDDEN bool wsf_cc_recording_;
extern PROBE_HIDDEN bool wsf_cc_checking_;

/* The place that called the function in which this stands. */
#define CALLER() ((uintptr_t)__builtin_return_address(0))

/* The calling thread's tap, which is asked for if need be; null outside a recorded task. */
PROBE_HIDDEN access_tap *wsf_cc_tap_here_(void);

PROBE_HIDDEN void wsf_cc_report_(uintptr_t code, uintptr_t address, uint64_t shape);

/* An access of any size. */
PROBE_HIDDEN void wsf_cc_range_(uintptr_t code, unsigned kind, const volatile void *address,
                                size_t bytes);

/* Two ranges that are gone through side by side. The first is read. */
PROBE_HIDDEN void wsf_cc_pair_(uintptr_t code, const void *first, unsigned second_kind,
                               const void *second, size_t bytes);

/* Each takes a null block too. */
PROBE_HIDDEN void wsf_cc_allocated_(uintptr_t code, const void *block, size_t bytes);
PROBE_HIDDEN void wsf_cc_freeing_(uintptr_t code, const void *block);

/* Reports the blocks that were allocated while there was no tap. */
PROBE_HIDDEN void wsf_cc_report_backlog_(access_tap *tap);

/* One record: an access that lies within one line, or any other kind. */
static inline __attribute__((always_inline)) void
probe(uintptr_t code, unsigned kind, const volatile void *address, size_t bytes) {
    access_tap *tap = wsf_cc_tap_;
    if (__builtin_expect(tap != NULL, 1)) {
        tap_put(tap, (tap_record){(uintptr_t)address, code, access_shape(kind, bytes)});
    } else if (wsf_cc_recording_) {
        wsf_cc_report_(code, (uintptr_t)address, access_shape(kind, bytes));
    }
}

/* Has the race checker take the thread's records at once, before another thread can act on what
 * this one does next. */
PROBE_HIDDEN void wsf_cc_flush_(void);

/* A record that only the race checker wants, and at once. */
static inline void wsf_cc_tell_checker_(uintptr_t code, unsigned kind, const volatile void *address,
                                        size_t bytes) {
    if (wsf_cc_checking_) {
        probe(code, kind, address, bytes);
        wsf_cc_flush_();
    }
}

/* Opens the definition of a function that only compilers and linkers name. */
#define ENTRY_POINT(...)                                                                           \
    __VA_ARGS__;                                                                                   \
    __VA_ARGS__

/* Opens the function that the linker calls in place of `name` (--wrap), which is __real_name here.
 * It is weak, so that a program may wrap the same function itself. The lists in
 * instrument/command/compiler/invocation.c name them all. */
#define WRAPPER(result, name, ...)                                                                 \
    __attribute__((visibility("default"))) result __real_##name(__VA_ARGS__);                      \
    ENTRY_POINT(__attribute__((weak)) result __wrap_##name(__VA_ARGS__))

#endif
