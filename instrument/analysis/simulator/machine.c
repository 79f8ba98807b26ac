#include "instrument/analysis/simulator/machine.h"

#include "instrument/base/policy.h"

#include "instrument/base/array.h"

#include <stdlib.h>

/* Any other state of a value is the latest waiter's thread plus one. */
#define VALUE_UNWANTED 0U
#define VALUE_READY UINT32_MAX

/* Meaningful while the thread is set aside. */
typedef struct machine_thread {
    strand_id resume;
    thread_id older; /* towards the top of its deque, or the waiter before it */
    union {
        thread_id newer; /* in a deque */
        uint32_t rank;   /* among waiters */
    };
} machine_thread;

/* ---- Deques ---- */

static void push(machine *self, machine_worker *owner, strand_id strand) {
    thread_id thread = self->graph->thread[strand];
    self->threads[thread] = (machine_thread){strand, owner->bottom, {DAG_NONE}};
    if (owner->bottom == DAG_NONE) {
        owner->top = thread;
    } else {
        self->threads[owner->bottom].newer = thread;
    }
    owner->bottom = thread;
}

/* Takes `end`, the owner's top or bottom, out of its deque. */
static strand_id take(machine *self, machine_worker *owner, thread_id end) {
    if (end == DAG_NONE) {
        return DAG_NONE;
    }
    const machine_thread *taken = &self->threads[end];
    *(taken->older == DAG_NONE ? &owner->top : &self->threads[taken->older].newer) = taken->newer;
    *(taken->newer == DAG_NONE ? &owner->bottom : &self->threads[taken->newer].older) =
        taken->older;
    return taken->resume;
}

static strand_id pop(machine *self, machine_worker *owner) {
    return take(self, owner, owner->bottom);
}

/* ---- Values ---- */

/* Most values are threads' own, and those lie close together. */
static uint32_t *value_of(const machine *self, strand_id maker) {
    const dag *graph = self->graph;
    return graph->event[maker] == WSF_EVENT_END ? &self->values[graph->thread[maker]]
                                                : &self->promised[maker];
}

static void suspend(machine *self, strand_id strand) {
    uint32_t *value = value_of(self, self->graph->target[strand]);
    thread_id thread = self->graph->thread[strand];
    thread_id previous = *value == VALUE_UNWANTED ? DAG_NONE : *value - 1;
    uint32_t rank = previous == DAG_NONE ? 1 : self->threads[previous].rank + 1;
    self->threads[thread] = (machine_thread){strand + 1, previous, {rank}};
    *value = thread + 1;
    if (self->plan != NULL) {
        self->plan->rank[strand] = rank;
        self->plan->suspensions++;
    }
}

/* Pushes the latest waiter first, so that the earliest is popped first. */
static void publish(machine *self, machine_worker *worker, strand_id strand) {
    uint32_t *value = value_of(self, strand);
    thread_id waiter = *value == VALUE_UNWANTED ? DAG_NONE : *value - 1;
    *value = VALUE_READY;
    while (waiter != DAG_NONE) {
        machine_thread waiting = self->threads[waiter];
        push(self, worker, waiting.resume);
        waiter = waiting.older;
    }
}

/* ---- The table ---- */

static uint32_t run_of(const dag *graph, strand_id strand) {
    return graph->threads[graph->thread[strand]].run;
}

static strand_id begin_thread(machine *self, strand_id first) {
    self->live[run_of(self->graph, first)]++;
    return first;
}

static strand_id on_fork(machine *self, machine_worker *worker, strand_id strand) {
    strand_id future = begin_thread(self, self->graph->target[strand]);
    bool pushes_future = policy_pushes_future(self->policy);
    push(self, worker, pushes_future ? future : strand + 1);
    return pushes_future ? strand + 1 : future;
}

static strand_id on_touch(machine *self, machine_worker *worker, strand_id strand) {
    if (*value_of(self, self->graph->target[strand]) == VALUE_READY) {
        return strand + 1;
    }
    suspend(self, strand);
    return pop(self, worker);
}

/* A step is indivisible, so to push a lone waiter and pop it is to resume it. */
static strand_id on_end(machine *self, machine_worker *worker, strand_id strand) {
    const dag *graph = self->graph;
    publish(self, worker, strand);
    uint32_t run = run_of(graph, strand);
    if (--self->live[run] == 0) {
        strand_id caller = graph->threads[graph->runs[run].root].parent;
        if (caller != DAG_NONE) {
            return caller + 1;
        }
    }
    return pop(self, worker);
}

strand_id machine_step(machine *self, uint32_t worker) {
    machine_worker *stepping = &self->workers[worker];
    strand_id strand = stepping->strand;
    if (self->plan != NULL) {
        self->history[self->ended] = strand;
        self->worker_of[strand] = (uint16_t)worker;
    }
    self->ended++;

    switch (self->graph->event[strand]) {
    case WSF_EVENT_FORK:
        return stepping->strand = on_fork(self, stepping, strand);
    case WSF_EVENT_TOUCH:
    case WSF_EVENT_GET:
        return stepping->strand = on_touch(self, stepping, strand);
    case WSF_EVENT_FULFILL:
        publish(self, stepping, strand);
        return stepping->strand = strand + 1;
    case WSF_EVENT_RUN:
        return stepping->strand = begin_thread(self, self->graph->target[strand]);
    default:
        return stepping->strand = on_end(self, stepping, strand);
    }
}

strand_id machine_steal(machine *self, uint32_t thief, uint32_t victim) {
    strand_id strand = take(self, &self->workers[victim], self->workers[victim].top);
    if (strand != DAG_NONE) {
        self->workers[thief].strand = strand;
        self->steals++;
        if (self->plan != NULL) {
            self->plan->stolen_from[strand] = (uint16_t)(victim + 1);
            self->plan->steals++;
        }
    }
    return strand;
}

bool machine_start_run(machine *self) {
    const dag *graph = self->graph;
    while (self->next_run < graph->run_count) {
        const dag_thread *root = &graph->threads[graph->runs[self->next_run++].root];
        if (root->parent == DAG_NONE) {
            self->workers[0].strand = begin_thread(self, root->first);
            return true;
        }
    }
    return false;
}

/* ---- Opening and closing ---- */

static void release(machine *self) {
    free(self->workers);
    free(self->threads);
    free(self->values);
    free(self->promised);
    free(self->live);
    free(self->history);
    free(self->worker_of);
    *self = (machine){0};
}

static bool open_plan(machine *self, bool timed) {
    size_t strands = (size_t)self->graph->strand_count + 1;
    self->history = malloc(strands * sizeof *self->history);
    self->worker_of = malloc(strands * sizeof *self->worker_of);
    if (self->history == NULL || self->worker_of == NULL ||
        !schedule_init(self->plan, self->graph, self->worker_count, self->policy, timed)) {
        return false;
    }
    self->plan->simulated = true;
    return true;
}

bool machine_open(machine *self, const dag *graph, uint32_t workers, wsf_policy policy,
                  schedule *plan, bool timed, problem *why) {
    /* One spare entry each, since an empty DAG must not look like a failed allocation. */
    *self = (machine){
        .graph = graph,
        .policy = policy,
        .worker_count = workers,
        .workers = malloc(workers * sizeof(machine_worker)),
        .threads = array_dense((size_t)graph->thread_count + 1, sizeof(machine_thread)),
        .values = array_dense((size_t)graph->thread_count + 1, sizeof(uint32_t)),
        .promised = calloc((size_t)graph->strand_count + 1, sizeof(uint32_t)),
        .live = calloc((size_t)graph->run_count + 1, sizeof(uint32_t)),
        .plan = plan,
    };
    if (self->workers == NULL || self->threads == NULL || self->values == NULL ||
        self->promised == NULL || self->live == NULL || (plan != NULL && !open_plan(self, timed))) {
        release(self);
        return problem_set(why, "no memory to schedule %u strands; record a smaller run",
                           graph->strand_count);
    }
    for (uint32_t worker = 0; worker < workers; worker++) {
        self->workers[worker] = (machine_worker){DAG_NONE, DAG_NONE, DAG_NONE};
    }
    return true;
}

bool machine_close(machine *self, problem *why) {
    uint32_t left = self->graph->strand_count - self->ended;
    if (self->plan != NULL && left == 0) {
        schedule_assign(self->plan, self->ended, self->history, self->worker_of);
    } else if (self->plan != NULL) {
        schedule_free(self->plan);
    }
    release(self);
    return left == 0 || problem_set(why, "%u strands of the DAG never became ready to run", left);
}
