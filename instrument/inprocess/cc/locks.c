/* The locks and the one-time initialisations that keep parallel accesses from racing. */
#include "instrument/inprocess/cc/probe.h"

#include <errno.h>
#include <pthread.h>
#include <threads.h>

_Static_assert(thrd_success == 0, "C11's locks succeed as pthreads' do");

/* Each takes at most two more words, a clock and a time, in registers: see operator_new.c. */
#define TAKES(name, kind)                                                                          \
    WRAPPER(int, name, void *lock, size_t second, size_t third) {                                  \
        int error = __real_##name(lock, second, third);                                            \
        if (!error || error == EOWNERDEAD) {                                                       \
            wsf_cc_tell_checker_(CALLER(), kind, lock, 0);                                         \
        }                                                                                          \
        return error;                                                                              \
    }

#define GIVES(name)                                                                                \
    WRAPPER(int, name, void *lock) {                                                               \
        wsf_cc_tell_checker_(CALLER(), RECORD_UNLOCK, lock, 0);                                    \
        return __real_##name(lock);                                                                \
    }

#define ONCE(name)                                                                                 \
    WRAPPER(int, name, void *flag, void (*initialise)(void)) {                                     \
        wsf_cc_tell_checker_(CALLER(), RECORD_ONCE, flag, 0);                                      \
        __attribute__((cleanup(end_once))) void *begun = flag;                                     \
        return __real_##name(begun, initialise);                                                   \
    }

static void end_once(void *const *flag) {
    wsf_cc_tell_checker_(0, RECORD_ONCE_DONE, *flag, 0);
}

TAKES(pthread_mutex_lock, RECORD_LOCK)
TAKES(pthread_mutex_trylock, RECORD_LOCK)
TAKES(pthread_mutex_timedlock, RECORD_LOCK)
TAKES(pthread_mutex_clocklock, RECORD_LOCK)
TAKES(pthread_spin_lock, RECORD_LOCK)
TAKES(pthread_spin_trylock, RECORD_LOCK)
TAKES(pthread_rwlock_wrlock, RECORD_LOCK)
TAKES(pthread_rwlock_trywrlock, RECORD_LOCK)
TAKES(pthread_rwlock_timedwrlock, RECORD_LOCK)
TAKES(pthread_rwlock_clockwrlock, RECORD_LOCK)
TAKES(pthread_rwlock_rdlock, RECORD_LOCK_SHARED)
TAKES(pthread_rwlock_tryrdlock, RECORD_LOCK_SHARED)
TAKES(pthread_rwlock_timedrdlock, RECORD_LOCK_SHARED)
TAKES(pthread_rwlock_clockrdlock, RECORD_LOCK_SHARED)
TAKES(mtx_lock, RECORD_LOCK)
TAKES(mtx_trylock, RECORD_LOCK)
TAKES(mtx_timedlock, RECORD_LOCK)
GIVES(pthread_mutex_unlock)
GIVES(pthread_spin_unlock)
GIVES(pthread_rwlock_unlock)
GIVES(mtx_unlock)
ONCE(pthread_once)
ONCE(call_once)
