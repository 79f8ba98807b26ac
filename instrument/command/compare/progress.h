/* One line on a terminal that says what `wsf compare` is doing.
 *
 * Invariant: nothing is written unless standard error is a terminal. */
#ifndef INSTRUMENT_COMMAND_COMPARE_PROGRESS_H
#define INSTRUMENT_COMMAND_COMPARE_PROGRESS_H

#include <stddef.h>
#include <wsf.h>

/* "run 2 of 7: parent-first on 4 workers"; `step` counts from 0. */
void progress_show(const char *activity, size_t step, size_t steps, wsf_policy policy, int workers);

/* Wipes the line. */
void progress_end(void);

#endif
