/* A fulfill by a thread that is no task of the promise's runtime. It has no deque, so the waiters
 * go to the run queue. tests/models/outside.pml checks this against the end of the run. */
#ifndef RUNTIME_SCHEDULER_OUTSIDE_H
#define RUNTIME_SCHEDULER_OUTSIDE_H

#include <wsf.h>

/* The handle was open a moment ago. */
void wsf_outside_fulfill(wsf_future promise, void *value, const void *site);

#endif
