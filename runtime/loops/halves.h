/* Fork-join over the halves of a range, charged to the caller's line: wsf_for, wsf_reduce, and
 * a wsf_loop that is not shared out.
 *
 * Invariant: the half that the policy runs first is the lower one, so one worker goes through the
 * pieces upwards. The two policies' DAGs are therefore mirror images. */
#ifndef RUNTIME_LOOPS_HALVES_H
#define RUNTIME_LOOPS_HALVES_H

#include <wsf.h>

/* Calls `body` on pieces of at most `grain` indices. For a task; begin < end and grain > 0. */
void wsf_halves_for(size_t begin, size_t end, size_t grain, wsf_range_fn body, void *context,
                    const void *site);

#endif
