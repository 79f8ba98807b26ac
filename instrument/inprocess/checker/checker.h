/* The part of the observer that `wsf check` switches on. It holds the program to the limit on
 * forks; and under --races it has the runtime run every task on one worker, and feeds the race
 * detector with the steps and with the records of a model build's taps.
 *
 * Invariant: whatever it finds goes on the board at once. When it cannot go on, it says why there
 * and ends the process. */
#ifndef INSTRUMENT_INPROCESS_CHECKER_CHECKER_H
#define INSTRUMENT_INPROCESS_CHECKER_CHECKER_H

#include <wsf/observer.h>

/* `path` is the board's. */
const wsf_observer *checker_open(const char *path);

/* See check_tap_function. */
bool checker_lend_tap(void **user, size_t request);

#endif
