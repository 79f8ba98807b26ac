/* C++'s operators new and delete, by their mangled names, and its guards. This file has an archive
 * of its own, which only a program that has the C++ library is linked with. Exceptions pass
 * through. */
#include "instrument/inprocess/cc/probe.h"

/* Each operator takes at most two more words: a size, an alignment or a reference to nothrow. They
 * are passed in registers, so it does no harm to hand on two that were never given. */
#define NEW(name)                                                                                  \
    WRAPPER(void *, name, size_t bytes, size_t second, size_t third) {                             \
        void *block = __real_##name(bytes, second, third);                                         \
        wsf_cc_allocated_(CALLER(), block, bytes);                                                 \
        return block;                                                                              \
    }

#define DELETE(name)                                                                               \
    WRAPPER(void, name, void *block, size_t second, size_t third) {                                \
        wsf_cc_freeing_(CALLER(), block);                                                          \
        __real_##name(block, second, third);                                                       \
    }

NEW(_Znwm)
NEW(_Znam)
NEW(_ZnwmRKSt9nothrow_t)
NEW(_ZnamRKSt9nothrow_t)
NEW(_ZnwmSt11align_val_t)
NEW(_ZnamSt11align_val_t)
DELETE(_ZdlPv)
DELETE(_ZdaPv)
DELETE(_ZdlPvm)
DELETE(_ZdaPvm)
DELETE(_ZdlPvSt11align_val_t)
DELETE(_ZdaPvSt11align_val_t)
DELETE(_ZdlPvmSt11align_val_t)
DELETE(_ZdaPvmSt11align_val_t)

/* The guard of a static local's initialisation, which every user of the variable waits for. */
WRAPPER(int, __cxa_guard_acquire, void *guard) {
    int initialises = __real___cxa_guard_acquire(guard);
    if (initialises) {
        wsf_cc_tell_checker_(CALLER(), RECORD_ONCE, guard, 0);
    }
    return initialises;
}

#define GUARD_END(name)                                                                            \
    WRAPPER(void, name, void *guard) {                                                             \
        wsf_cc_tell_checker_(CALLER(), RECORD_ONCE_DONE, guard, 0);                                \
        __real_##name(guard);                                                                      \
    }

GUARD_END(__cxa_guard_release)
GUARD_END(__cxa_guard_abort)
