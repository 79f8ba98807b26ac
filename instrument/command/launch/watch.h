/* Stays with a running child until it ends, stops or runs out of time, and keeps the end of its
 * standard error.
 *
 * Invariant: the command sleeps unless the child writes there, and holds WATCH_TAIL_BYTES of it. */
#ifndef INSTRUMENT_COMMAND_LAUNCH_WATCH_H
#define INSTRUMENT_COMMAND_LAUNCH_WATCH_H

#include "instrument/base/problem.h"

#include <sys/types.h>

#define WATCH_TAIL_BYTES 600

typedef struct {
    int stopped_by; /* the signal that stopped the child, or 0 */
    bool timed_out;
} watch_result;

/* `errors` is the reading end of its standard error, and a `timeout` of 0 is none. The child is
 * left unreaped, and may still be running. */
watch_result watch_child(pid_t child, int errors, double timeout);

/* The last few lines of the latest child's standard error, each indented on a new line. */
problem watch_error_tail(void);

#endif
