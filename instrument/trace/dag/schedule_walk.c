/* Two ways through a schedule.
 *
 * In a walk, a worker runs until it meets a strand whose predecessor is not done, and then has the
 * worker of that predecessor run up to it. To meet a worker that is itself held up is to have found
 * a cycle, so the chain of held-up workers is never longer than their number. */
#include "instrument/base/array.h"
#include "instrument/trace/dag/schedule.h"

#include <stdlib.h>

/* Takes the place of a strand's worker once the strand has been visited. */
#define DONE UINT16_MAX

typedef struct {
    uint32_t next;     /* its place in the schedule's order */
    thread_id joined;  /* after a nested run: the threads below this one are known to have ended */
    strand_id goal;    /* the strand that it is to reach, or in turns waits for; or DAG_NONE */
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

static bool walk_open(walk *state, problem *why) {
    const schedule *plan = state->plan;
    state->worker_of = array_dense((size_t)state->graph->strand_count + 1, sizeof(uint16_t));
    state->walkers = calloc(plan->workers, sizeof(walker));
    if (!state->worker_of || !state->walkers) {
        return problem_set(why, "out of memory for %u strands", state->graph->strand_count);
    }
    for (uint32_t w = 0; w < plan->workers; w++) {
        state->walkers[w] = (walker){.next = plan->first[w], .goal = DAG_NONE};
        for (uint32_t i = plan->first[w]; i < plan->first[w + 1]; i++) {
            state->worker_of[plan->order[i]] = (uint16_t)w;
        }
    }
    return true;
}

static void walk_close(walk *state) {
    free(state->worker_of);
    free(state->walkers);
}

static bool no_order(problem *why) {
    return problem_set(why, "a strand runs before one that it depends on");
}

bool schedule_walk(const dag *graph, const schedule *plan, schedule_visitor visit, void *context,
                   problem *why) {
    walk state = {.graph = graph, .plan = plan, .visit = visit, .context = context};
    bool walked = walk_open(&state, why);
    for (strand_id s = 0; walked && s < graph->strand_count; s++) {
        walked = state.worker_of[s] == DONE || reach(&state, s) || no_order(why);
    }
    walk_close(&state);
    return walked;
}

/* ---- Taking turns: a worker that waits is passed over at no cost until its strand has ended ----
 */

/* Takes the place of the worker of a strand that another waits for. */
#define AWAITED (DONE - 1)

typedef struct {
    walk state;
    schedule_turn turn;
    strand_id ended_below;
    bool under_way[WSF_MAX_WORKERS];
    uint64_t able[WSF_MAX_WORKERS / 64]; /* a bit for each worker that neither waits nor is done */
} turns;

/* For the first strand of an outermost run: a strand that it must wait for, or DAG_NONE. */
static strand_id unfinished_before(turns *self, strand_id root) {
    const dag *graph = self->state.graph;
    const dag_run *run = &graph->runs[strand_run(graph, root)];
    /* Back to the first of the runs that overlap, as far as any is unfinished. */
    for (bool overlap = run->overlaps; overlap && run > graph->runs && root > self->ended_below;) {
        const dag_thread *earlier = &graph->threads[(--run)->root];
        if (earlier->parent == DAG_NONE) {
            overlap = run->overlaps;
            root = overlap ? earlier->first : root;
        }
    }
    while (self->ended_below < root && self->state.worker_of[self->ended_below] == DONE) {
        self->ended_below++;
    }
    return self->ended_below < root ? self->ended_below : DAG_NONE;
}

static void set_able(turns *self, uint32_t worker, bool able) {
    uint64_t bit = (uint64_t)1 << worker % 64;
    self->able[worker / 64] = able ? self->able[worker / 64] | bit : self->able[worker / 64] & ~bit;
}

static bool may_begin(turns *self, walker *own, strand_id strand) {
    const dag *graph = self->state.graph;
    const dag_thread *thread = &graph->threads[graph->thread[strand]];
    own->goal = thread->first == strand && thread->parent == DAG_NONE
                    ? unfinished_before(self, strand)
                    : obstacle(&self->state, own, strand);
    if (own->goal != DAG_NONE) {
        self->state.worker_of[own->goal] = AWAITED;
    }
    return own->goal == DAG_NONE;
}

static void end_strand(turns *self, strand_id strand) {
    walk *state = &self->state;
    for (uint32_t w = 0; state->worker_of[strand] == AWAITED && w < state->plan->workers; w++) {
        if (state->walkers[w].goal == strand) {
            set_able(self, w, true);
        }
    }
    state->worker_of[strand] = DONE;
}

static bool give_turn(turns *self, uint32_t worker, uint32_t budget) {
    const schedule *plan = self->state.plan;
    walker *own = &self->state.walkers[worker];
    for (; own->next < plan->first[worker + 1]; own->next++) {
        strand_id strand = plan->order[own->next];
        if (!self->under_way[worker] && !may_begin(self, own, strand)) {
            break;
        }
        turn_outcome outcome = self->turn(self->state.context, worker, strand, &budget);
        self->under_way[worker] = outcome != TURN_STRAND_ENDED;
        if (self->under_way[worker]) {
            return outcome == TURN_OVER;
        }
        end_strand(self, strand);
    }
    set_able(self, worker, false);
    return true;
}

/* The first from `from` on; DAG_NONE if there is none. */
static uint32_t next_able(const turns *self, uint32_t from) {
    for (; from < self->state.plan->workers; from = (from / 64 + 1) * 64) {
        uint64_t later = self->able[from / 64] >> from % 64;
        if (later) {
            return from + (uint32_t)__builtin_ctzll(later);
        }
    }
    return DAG_NONE;
}

bool schedule_take_turns(const dag *graph, const schedule *plan, uint32_t budget,
                         schedule_turn turn, void *context, problem *why) {
    turns self = {.state = {.graph = graph, .plan = plan, .context = context}, .turn = turn};
    bool done = walk_open(&self.state, why);
    for (uint32_t w = 0; w < plan->workers; w++) {
        set_able(&self, w, true);
    }
    for (uint32_t w = next_able(&self, 0); done && w != DAG_NONE;) {
        done = give_turn(&self, w, budget);
        w = next_able(&self, w + 1);
        w = w == DAG_NONE ? next_able(&self, 0) : w;
    }
    for (uint32_t w = 0; done && w < plan->workers; w++) {
        done = self.state.walkers[w].next == plan->first[w + 1] || no_order(why);
    }
    walk_close(&self.state);
    return done;
}
