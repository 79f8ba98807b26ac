/* Which file a process records into, given the value of WSF_TRACE.
 *
 * Invariant: while a process lives, no other that starts recording takes the same file, so a child
 * that inherits the variable neither replaces its parent's trace nor loses its own. */
#ifndef INSTRUMENT_INPROCESS_RECORDER_DESTINATION_H
#define INSTRUMENT_INPROCESS_RECORDER_DESTINATION_H

/* Puts the process id in place of %p, and % in place of %%. If that file is taken, adds a dot and
 * the process id, and says so. Free the result; null if memory runs out. */
char *destination_claim(const char *pattern);

#endif
