/* Gathers the two halves of a step, the end of one strand and the beginning of the next, and
 * reports them to the observer as one. Each function does nothing without an observer's `step`. */
#ifndef RUNTIME_WORKER_OBSERVE_H
#define RUNTIME_WORKER_OBSERVE_H

#include "runtime/worker/worker.h"

static inline void wsf_observe_name(wsf_worker *worker, wsf_slot *slot) {
    if (worker->observer.step) {
        slot->name = ++worker->serial * WSF_MAX_WORKERS + (uint64_t)worker->id;
    }
}

/* Before the event takes effect. */
static inline void wsf_observe_event(wsf_worker *worker, wsf_event event, const wsf_slot *future,
                                     const void *site) {
    if (worker->observer.step) {
        if (event == WSF_EVENT_END && worker->position.unsynced) {
            wsf_fail("a task ended without syncing what it spawned at %s; sync a group or a child "
                     "before the function that owns it returns",
                     wsf_place_of_call(worker->position.unsynced->site).text);
        }
        worker->step.event = event;
        worker->step.future = wsf_slot_name(future);
        worker->step.site = site;
        if (worker->steered) {
            worker->observer.gate(worker->observer_context, event);
        }
    }
}

static inline void wsf_observe_report(wsf_worker *worker) {
    worker->observer.step(worker->observer_context, &worker->step);
    worker->step = (wsf_step){.event = WSF_EVENT_NONE, .origin = WSF_ORIGIN_NONE};
}

/* The scheduler has set `origin` if it is not local. */
static inline void wsf_observe_strand(wsf_worker *worker, wsf_position position) {
    if (worker->observer.step) {
        worker->position = position;
        worker->step.thread = position.thread;
        worker->step.strand = position.strand;
        if (worker->step.origin == WSF_ORIGIN_NONE) {
            worker->step.origin = WSF_ORIGIN_LOCAL;
        }
        wsf_observe_report(worker);
    }
}

static inline void wsf_observe_begin(wsf_worker *worker, wsf_name thread, uint64_t strand) {
    wsf_observe_strand(worker, (wsf_position){thread, strand, NULL});
}

/* The thread that was at `position` before its event goes on. */
static inline void wsf_observe_continue(wsf_worker *worker, wsf_position position) {
    position.strand++;
    wsf_observe_strand(worker, position);
}

/* Unlike the rest, this needs no `step`. */
static inline void wsf_observe_reuse(wsf_worker *worker, const void *low, size_t bytes,
                                     bool is_stack) {
    if (WSF_UNLIKELY_(worker->observer.reuse)) {
        worker->observer.reuse(worker->observer_context, low, bytes, is_stack);
    }
}

static inline void wsf_observe_idle(wsf_worker *worker) {
    if (worker->step.event != WSF_EVENT_NONE) {
        wsf_observe_report(worker);
    }
}

#endif
