/* Turns a fault in a stack guard into a message. Any other fault goes on to the handler that was
 * there before, or kills the process as it would have. */
#ifndef RUNTIME_RUNS_OVERFLOW_H
#define RUNTIME_RUNS_OVERFLOW_H

#include <stdbool.h>

/* Once in a process, before any task runs. */
void wsf_overflow_install(void);

/* Gives the calling thread a stack for the handler, until the thread ends, unless it has one.
 * False if there is no memory. */
bool wsf_overflow_watch_thread(void);

#endif
