/* The observer's part that WSF_REPLAY switches on: it makes the runtime follow a trace's schedule.
 *
 * Invariant: replay decides only when an event happens and where an idle worker looks; the real
 * deques and the real rules do the rest. A program that departs from the schedule is ended with one
 * line and WSF_EXIT_FAILURE. */
#ifndef INSTRUMENT_INPROCESS_REPLAY_REPLAY_H
#define INSTRUMENT_INPROCESS_REPLAY_REPLAY_H

#include <wsf/observer.h>

/* As observer_part.open. */
const wsf_observer *replay_open(const char *path);

#endif
