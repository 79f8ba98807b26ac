/* Where the time of all the workers went in one configuration.
 *
 * Invariant: no part is negative, and the parts add up to the workers times the elapsed time. */
#ifndef INSTRUMENT_ANALYSIS_PROFILE_ACCOUNT_H
#define INSTRUMENT_ANALYSIS_PROFILE_ACCOUNT_H

#include "instrument/base/problem.h"

typedef enum {
    ACCOUNT_WORK,    /* the program's code, as long as it takes on one worker */
    ACCOUNT_SLOWER,  /* what the same code takes beyond that */
    ACCOUNT_RUNTIME, /* forks, touches and the rest of wsf */
    ACCOUNT_BLOCKED, /* a task held its worker and waited in the kernel */
    ACCOUNT_NO_CPU,  /* a task could have run, but its worker had no CPU */
    ACCOUNT_IDLE,    /* the worker had no task */
    ACCOUNT_PARTS
} account_part;

typedef struct {
    const char *source; /* "perf_event" or "timer"; null if there is no account */
    problem absent;     /* and then why */
    double total;       /* in seconds, like the parts */
    double seconds[ACCOUNT_PARTS];
} time_account;

/* For JSON and CSV: "work", "slower", "runtime", "blocked", "no_cpu", "idle". */
const char *account_part_name(account_part part);

#endif
