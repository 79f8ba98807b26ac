/* Keeps signal handlers out of a stretch of code on the calling thread.
 *
 * Invariant: errno is left as it was. */
#ifndef INSTRUMENT_BASE_SIGNALS_H
#define INSTRUMENT_BASE_SIGNALS_H

#include <errno.h>
#include <signal.h>

/* Returns the mask to give to signals_allow. */
static inline sigset_t signals_hold(void) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

static inline void signals_allow(const sigset_t *before) {
    int error = errno; /* a handler that was held up runs now */
    pthread_sigmask(SIG_SETMASK, before, NULL);
    errno = error;
}

#endif
