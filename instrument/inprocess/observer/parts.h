/* The parts of the observer object. Each is a whole wsf_observer that a variable switches on.
 *
 * Invariant: a part sees the calls that <wsf/observer.h> describes, with the contexts that its own
 * hooks returned, whichever other parts are on. At most one part steers. */
#ifndef INSTRUMENT_INPROCESS_OBSERVER_PARTS_H
#define INSTRUMENT_INPROCESS_OBSERVER_PARTS_H

#include <wsf/observer.h>

#define OBSERVER_MAX_PARTS 5

typedef struct {
    const char *variable;
    /* Called once, if the variable is set and not blank, with its value less surrounding spaces.
     * The value lives as long as the process. Returns null after printing why; the part then fails
     * the run with WSF_ECONFIG. A part finishes its own work with atexit. */
    const wsf_observer *(*open)(const char *value);
} observer_part;

/* One observer that calls each of the chosen in turn, and has only the hooks that some part has. A
 * single part is returned as it is. Call once in a process. */
const wsf_observer *observer_combine(const wsf_observer *const *chosen, size_t count);

#endif
