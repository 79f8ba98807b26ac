/* Notices a replay that stands still, as it does when a task waits outside wsf (for a mutex, or a
 * flag) on a task that the schedule holds back.
 *
 * Invariant: time is counted in the watchdog's own short sleeps, so none passes while a debugger or
 * SIGSTOP holds the process. */
#ifndef INSTRUMENT_INPROCESS_REPLAY_WATCHDOG_H
#define INSTRUMENT_INPROCESS_REPLAY_WATCHDOG_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t patience_ms;
    uint64_t (*measure)(void); /* changes with every step; 0 while no step is due */
    void (*bark)(void);        /* the measure has stood at one value, not 0, for that long */
} watchdog;

/* Starts a thread that lasts as long as the process, and so must `self`. False if it cannot. */
bool watchdog_start(watchdog *self);

#endif
