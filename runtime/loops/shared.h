/* The tasks of a loop that is shared out on the board: its owner, and the helpers that idle workers
 * start. All are ordinary tasks, so a body may fork, wait and migrate.
 *
 * Invariant: a piece that a task claims for itself counts as a steal, unless it is the owner's from
 * its own share, or follows on in a helper's own share. */
#ifndef RUNTIME_LOOPS_SHARED_H
#define RUNTIME_LOOPS_SHARED_H

#include "runtime/sharing/board.h"

/* Where part `index` begins, of `count` things in `parts` even parts. `parts` is `count`, or fits
 * in 32 bits. */
static inline size_t wsf_cut(size_t count, size_t index, size_t parts) {
    return index * (count / parts) + index * (count % parts) / parts;
}

/* Runs the loop on a board that the calling task has reserved, and releases it. The range has at
 * least shares * pieces indices. Returns the time of the post. May migrate. */
int64_t wsf_shared_run(wsf_board *board, const wsf_range_job *range, unsigned shares,
                       unsigned pieces, bool is_run, const void *site);

#endif
