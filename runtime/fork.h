/* Forks. The common cases are inline, in wsf/fastpath.h and the architecture's wsf_launch_; this is
 * the same fork for when they cannot serve. */
#ifndef RUNTIME_FORK_H
#define RUNTIME_FORK_H

#include "runtime/worker.h"

/* wsf_fork, as if called from `site`. */
wsf_future wsf_fork_at(wsf_fn fn, void *arg, const void *site);

/* wsf_launch_ with its site: `slot` is off the free list, and holds `fn`. */
wsf_future wsf_fork_launch(void *arg, wsf_fn fn, wsf_worker *worker, wsf_slot *slot,
                           const void *site);

#endif
