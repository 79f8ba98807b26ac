#include "runtime/memory/scavenger.h"

#include "runtime/os/system.h"
#include "runtime/os/threads.h"

#include <signal.h>

#define TIME_BETWEEN_PASSES (100 * WSF_MILLISECOND)

/* Relaxed throughout: a requester and a pass are ordered by the lock of the pool that both look at,
 * and a pass begins by leaving REQUESTED. */
enum { ABSENT, REQUESTED, SERVED };
static _Atomic uint32_t state;

static void *scavenge(void *argument) {
    bool (*pass)(void) = (bool (*)(void))(uintptr_t)argument;
    pthread_setname_np(pthread_self(), "wsf scavenger");
    static _Atomic uint32_t never_woken;
    for (;;) {
        wsf_futex_wait(&never_woken, 0, TIME_BETWEEN_PASSES);
        atomic_store_explicit(&state, SERVED, memory_order_relaxed);
        uint32_t expected = SERVED;
        if (!pass() && atomic_compare_exchange_strong_explicit(
                           &state, &expected, ABSENT, memory_order_relaxed, memory_order_relaxed)) {
            return NULL;
        }
    }
}

bool wsf_scavenger_request(bool (*pass)(void)) {
    if (atomic_load_explicit(&state, memory_order_relaxed) == REQUESTED ||
        atomic_exchange_explicit(&state, REQUESTED, memory_order_relaxed) != ABSENT) {
        return true;
    }
    /* The program's signals are not for this thread. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    bool started = wsf_thread_start(&thread, scavenge, (void *)(uintptr_t)pass);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (started) {
        pthread_detach(thread);
    } else {
        wsf_scavenger_forget();
    }
    return started;
}

void wsf_scavenger_forget(void) {
    atomic_store_explicit(&state, ABSENT, memory_order_relaxed);
}
