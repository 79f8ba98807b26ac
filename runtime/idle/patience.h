/* How an idle worker passes the time between its looks, and when it gives up. */
#ifndef RUNTIME_IDLE_PATIENCE_H
#define RUNTIME_IDLE_PATIENCE_H

#include "runtime/os/system.h"

#include <sched.h>

/* A few times what it costs to sleep and be woken. */
#define WSF_SEARCH_TIME (200 * WSF_MICROSECOND)
/* Lets a thread that shares the CPU have it, whether it is ours or another process's. Yielding at
 * every attempt is slower when workers outnumber CPUs. */
#define WSF_TIME_BETWEEN_YIELDS (20 * WSF_MICROSECOND)

/* Start from zeros. */
typedef struct {
    int64_t since, yielded;
} wsf_patience;

/* Each look at a deque takes its cache line from the owner. */
static inline void wsf_pause_briefly(void) {
    enum { PAUSES = 8 };
    for (int i = 0; i < PAUSES; i++) {
        wsf_relax();
    }
}

/* Waits a moment. False, at once, if it is time to sleep. */
static inline bool wsf_wait_a_moment(wsf_patience *patience) {
    int64_t now = wsf_now();
    if (patience->since == 0) {
        *patience = (wsf_patience){now, now};
    }
    if (now - patience->since > WSF_SEARCH_TIME) {
        return false;
    }
    if (now - patience->yielded > WSF_TIME_BETWEEN_YIELDS) {
        sched_yield();
        patience->yielded = wsf_now();
    } else {
        wsf_pause_briefly();
    }
    return true;
}

#endif
