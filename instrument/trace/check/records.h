/* What a model build tells the race checker besides its accesses and allocations, and how it gets
 * its tap under `wsf check --races`.
 *
 * Invariant: programs carry these numbers with them, so a kind keeps its meaning. */
#ifndef INSTRUMENT_TRACE_CHECK_RECORDS_H
#define INSTRUMENT_TRACE_CHECK_RECORDS_H

#include "instrument/trace/format/tap.h"

/* Names the board (board.h) of the `wsf check` that started the process. */
#define CHECK_VARIABLE "WSF_CHECK"

enum {
    RECORD_CALL = ACCESS_FREE + 1, /* an instrumented function begins, with these bytes as frame */
    RECORD_RETURN,                 /* the innermost one ends */
    RECORD_LOCK,                   /* the lock at the address has been taken */
    RECORD_LOCK_SHARED,
    RECORD_UNLOCK,
    RECORD_ONCE, /* an initialisation begins that its every user waits for */
    RECORD_ONCE_DONE,
    RECORD_ALLOW,      /* wsf_allow_race */
    RECORD_MAP,        /* the bytes were mapped afresh */
    RECORD_SIGNAL,     /* the thread is about to do something that another may be waiting for */
    RECORD_NEW_THREAD, /* it is about to start one */
    RECORD_JOINED,     /* it has waited for one to end */
    RECORD_DROP,       /* it has taken one from the atomic count at the address */
    RECORD_LAST_DROP,  /* and left none */
    RECORD_EXECUTABLE  /* the executable was linked by `wsf cc`, so no allocation goes unseen */
};

/* Defined by the instrument under this name. It keeps the thread-local `*user` on a tap of the
 * calling thread's, whether or not that runs tasks. It returns false if races are not being
 * checked, or if `request` is not the instrument's own TAP_REQUEST. */
#define CHECK_TAP_FUNCTION "wsf_observer_lend_tap"
typedef bool (*check_tap_function)(void **user, size_t request);

#endif
