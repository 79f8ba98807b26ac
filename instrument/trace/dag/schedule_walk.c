/* A worker runs until it meets a strand whose predecessor is not done, and then has the worker of
 * that predecessor run up to it. To meet a worker that is itself held up is to have found a cycle,
 * so the chain of held-up workers is never longer than their number. */
#include "instrument/base/array.h"
#include "instrument/trace/dag/schedule.h"

#include <stdlib.h>

/* Takes the place of a strand's worker once the strand has been visited. */
#define DONE UINT16_MAX

typedef struct {
    uint32_t next;     /* its place in the schedule's order */
    thread_id joined;  /* after a nested run: the threads below this one are known to have ended */
    strand_id goal;    /* the strand that it is to reach; DAG_NONE if it is not in the chain */
    uint32_t held_for; /* the worker before it in the chain, or DAG_NONE */
} walker;

typedef struct {
    const dag *graph;
    const schedule *plan;
    schedule_visitor visit;
    void *context;
    uint16_t *worker_of;
    walker *walkers;
} walk;

static strand_id unless_done(const walk *state, strand_id strand) {
    return strand == DAG_NONE || state->worker_of[strand] == DONE ? DAG_NONE : strand;
}

static strand_id unfinished_in_run(const walk *state, walker *self, thread_id root) {
    const dag *graph = state->graph;
    uint32_t run = graph->threads[root].run;
    thread_id t = self->joined ? self->joined : root;
    while (t < graph->runs[run].end) {
        if (graph->threads[t].run != run) {
            t = graph->runs[graph->threads[t].run].end; /* its own caller has joined it */
        } else if (state->worker_of[dag_last_strand(graph, t)] == DONE) {
            t++;
        } else {
            self->joined = t;
            return dag_last_strand(graph, t);
        }
    }
    self->joined = 0;
    return DAG_NONE;
}

/* A predecessor that is not done, or DAG_NONE. */
static strand_id obstacle(const walk *state, walker *self, strand_id strand) {
    const dag *graph = state->graph;
    unsigned before = strand ? graph->event[strand - 1] : WSF_EVENT_END;
    if (before == WSF_EVENT_END) {
        return unless_done(state, graph->threads[graph->thread[strand]].parent);
    }
    if (state->worker_of[strand - 1] != DONE) {
        return strand - 1;
    }
    if (before == WSF_EVENT_RUN) {
        return unfinished_in_run(state, self, graph->thread[graph->target[strand - 1]]);
    }
    return dag_event_waits(before) ? unless_done(state, graph->target[strand - 1]) : DAG_NONE;
}

static bool reach(walk *state, strand_id goal) {
    uint32_t worker = state->worker_of[goal];
    state->walkers[worker].goal = goal;
    state->walkers[worker].held_for = DAG_NONE;
    while (worker != DAG_NONE) {
        walker *self = &state->walkers[worker];
        strand_id strand = state->plan->order[self->next];
        strand_id needed = obstacle(state, self, strand);
        if (needed != DAG_NONE) {
            walker *other = &state->walkers[state->worker_of[needed]];
            if (other->goal != DAG_NONE) {
                return false;
            }
            other->goal = needed;
            other->held_for = worker;
            worker = state->worker_of[needed];
            continue;
        }
        if (state->visit) {
            state->visit(state->context, worker, strand);
        }
        state->worker_of[strand] = DONE;
        self->next++;
        if (strand == self->goal) {
            self->goal = DAG_NONE;
            worker = self->held_for;
        }
    }
    return true;
}

static bool reach_all(walk *state) {
    const schedule *plan = state->plan;
    for (uint32_t w = 0; w < plan->workers; w++) {
        state->walkers[w] = (walker){.next = plan->first[w], .goal = DAG_NONE};
        for (uint32_t i = plan->first[w]; i < plan->first[w + 1]; i++) {
            state->worker_of[plan->order[i]] = (uint16_t)w;
        }
    }
    for (strand_id s = 0; s < state->graph->strand_count; s++) {
        if (state->worker_of[s] != DONE && !reach(state, s)) {
            return false;
        }
    }
    return true;
}

bool schedule_walk(const dag *graph, const schedule *plan, schedule_visitor visit, void *context,
                   problem *why) {
    walk state = {graph,
                  plan,
                  visit,
                  context,
                  array_dense((size_t)graph->strand_count + 1, sizeof(uint16_t)),
                  calloc(plan->workers, sizeof(walker))};
    bool walked = state.worker_of && state.walkers
                      ? reach_all(&state) || problem_set(why, "a strand runs before one that it "
                                                              "depends on")
                      : problem_set(why, "out of memory for %u strands", graph->strand_count);
    free(state.worker_of);
    free(state.walkers);
    return walked;
}
