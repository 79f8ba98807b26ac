/* How code built by `wsf cc` reaches its worker's tap. Every executable or shared object has its
 * own hidden copy of this folder, which needs nothing but libc.
 *
 * Invariant: the thread's pointer is null unless the thread plays a worker that is being recorded,
 * and it is read afresh at every access, since a task may have moved. */
#ifndef INSTRUMENT_INPROCESS_CC_PROBE_H
#define INSTRUMENT_INPROCESS_CC_PROBE_H

#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/format/tap.h"

#define PROBE_HIDDEN __attribute__((visibility("hidden")))

extern PROBE_HIDDEN _Thread_local __attribute__((tls_model("initial-exec")))
access_tap *wsf_cc_tap_;

/* Whether WSF_TRACE was set when this module was loaded. */
extern PROBE_HIDDEN bool wsf_cc_recording_;

/* The slot of the place that called the function in which this stands. Calls are at least four
 * bytes apart, so those of one loop seldom share a slot. */
#define CALLER_SLOT() ((uint32_t)((uintptr_t)__builtin_return_address(0) >> 2) % ACCESS_SLOTS)

/* An access of any size. */
PROBE_HIDDEN void wsf_cc_range_(uint32_t slot, const volatile void *address, size_t bytes);

/* Two ranges that are gone through side by side. */
PROBE_HIDDEN void wsf_cc_pair_(uint32_t slot, const void *first, const void *second, size_t bytes);

/* An access that lies within one line. */
static inline __attribute__((always_inline)) void probe(uint32_t slot,
                                                        const volatile void *address) {
    access_tap *tap = wsf_cc_tap_;
    if (__builtin_expect(tap != NULL, 1)) {
        tap_line(tap, slot, (uintptr_t)address >> ACCESS_LINE_SHIFT);
    } else if (wsf_cc_recording_) {
        wsf_cc_range_(slot, address, 1);
    }
}

/* Opens the definition of a function that only compilers and linkers name. */
#define ENTRY_POINT(...)                                                                           \
    __VA_ARGS__;                                                                                   \
    __VA_ARGS__

#endif
