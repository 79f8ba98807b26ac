/* Who waits for what, in a runtime whose workers all sleep. The caller is one of them, and holds
 * the runtime's lock, so no task can run; but an outside thread may be fulfilling a promise. */
#ifndef RUNTIME_IDLE_WAIT_GRAPH_H
#define RUNTIME_IDLE_WAIT_GRAPH_H

#include "runtime/worker/entry.h"

/* Visits each task that waits in a touch or a get, with the slot that it waits for. */
typedef void wsf_wait_visitor(const wsf_waiter *waiter, wsf_slot *slot, void *context);
void wsf_waits_visit(wsf_worker *worker, wsf_wait_visitor *visit, void *context);

/* Whether some tasks would wait for ever even if every promise were fulfilled. Never wrongly true.
 * It gives up if an outside thread needs the lock. */
bool wsf_waits_have_cycle(wsf_worker *worker);

#endif
