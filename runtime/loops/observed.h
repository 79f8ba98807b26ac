/* A wsf_loop whose strands are observed: plain forks and touches, whose steals are guided so that
 * each worker gets about the share that the board would give it.
 *
 * Invariant: the DAG depends on the pieces and the policy alone, and has a fork for each piece. */
#ifndef RUNTIME_LOOPS_OBSERVED_H
#define RUNTIME_LOOPS_OBSERVED_H

#include "runtime/sharing/board.h"

/* Calls `body` on each of [0, pieces). `board` is null where no steal is to be guided. */
void wsf_observed_run(wsf_board *board, size_t pieces, wsf_range_fn body, void *context,
                      const void *site);

#endif
