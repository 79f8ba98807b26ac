#include "instrument/inprocess/replay/cues.h"

#include "instrument/base/array.h"

#include <stdlib.h>

/* A strand's place in a queue: among the waiters of one value, or the steals from one deque. */
typedef struct {
    uint64_t key;
    strand_id strand;
} queued;

typedef struct {
    const dag *graph;
    const schedule *plan;
    uint32_t *position; /* by strand: its index in plan->order */
    queued *queue;      /* room for one entry a strand, of which few are ever touched */
    cue_list *cues;
    size_t capacity;
    bool out_of_memory;
    strand_id impossible; /* a strand that the rules cannot have scheduled so, or DAG_NONE */
} finder;

static uint32_t worker_of(const finder *self, strand_id strand) {
    uint32_t low = 0;
    uint32_t high = self->plan->workers;
    while (high - low > 1) {
        uint32_t middle = (low + high) / 2;
        *(self->plan->first[middle] <= self->position[strand] ? &low : &high) = middle;
    }
    return low;
}

typedef moment side(uint32_t position);

static void hold(finder *self, side *held_side, strand_id held, side *awaited_side,
                 strand_id awaited) {
    cue added = {held_side(self->position[held]), awaited_side(self->position[awaited]),
                 worker_of(self, awaited)};
    if (added.worker == worker_of(self, held)) {
        if (added.awaited > added.held) {
            self->impossible = held;
        }
        return;
    }
    cue_list *cues = self->cues;
    if (!array_reserve(cues->items, self->capacity, cues->count + 1)) {
        self->out_of_memory = true;
        return;
    }
    cues->items[cues->count++] = added;
}

static int by_key(const void *one, const void *other) {
    uint64_t left = ((const queued *)one)->key;
    uint64_t right = ((const queued *)other)->key;
    return (left > right) - (left < right);
}

static int by_held(const void *one, const void *other) {
    moment left = ((const cue *)one)->held;
    moment right = ((const cue *)other)->held;
    return (left > right) - (left < right);
}

/* A touch that found its value ready follows the value. The others come in the order of their
 * ranks, and the value follows them. */
static void order_touches(finder *self) {
    const dag *graph = self->graph;
    const uint32_t *rank = self->plan->rank;
    size_t count = 0;
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        if (!dag_event_waits(graph->event[strand])) {
            continue;
        }
        strand_id producer = graph->target[strand];
        if (rank[strand] == 0) {
            hold(self, moment_of_end, strand, moment_of_end, producer);
        } else {
            self->queue[count++] = (queued){(uint64_t)producer << 32 | rank[strand], strand};
        }
    }
    qsort(self->queue, count, sizeof *self->queue, by_key);
    for (size_t i = 0; i < count; i++) {
        strand_id waiter = self->queue[i].strand;
        bool follows = i > 0 && graph->target[self->queue[i - 1].strand] == graph->target[waiter];
        if (rank[waiter] != (follows ? rank[self->queue[i - 1].strand] + 1 : 1)) {
            self->impossible = waiter;
        } else if (follows) {
            hold(self, moment_of_end, waiter, moment_of_end, self->queue[i - 1].strand);
        }
        hold(self, moment_of_end, graph->target[waiter], moment_of_end, waiter);
    }
}

static void order_leaving(finder *self, strand_id last, const dag_run *run) {
    strand_id caller = self->graph->threads[run->root].parent;
    if (caller == DAG_NONE) {
        return;
    }
    uint32_t resumed = self->position[caller + 1];
    if (resumed == self->plan->first[worker_of(self, caller + 1)]) {
        self->impossible = caller + 1;
    } else {
        hold(self, moment_of_leaving, self->plan->order[resumed - 1], moment_of_leaving, last);
    }
}

/* The worker that resumes a nested run's caller leaves that run after every other worker. */
static void order_nested_runs(finder *self) {
    const dag *graph = self->graph;
    const schedule *plan = self->plan;
    uint32_t *left_by = calloc((size_t)graph->run_count + 1, sizeof *left_by); /* worker plus one */
    self->out_of_memory |= left_by == NULL;
    for (uint32_t worker = 0; left_by != NULL && worker < plan->workers; worker++) {
        for (uint32_t after = plan->first[worker + 1]; after > plan->first[worker]; after--) {
            strand_id strand = plan->order[after - 1];
            uint32_t run = graph->threads[graph->thread[strand]].run;
            if (left_by[run] != worker + 1) {
                left_by[run] = worker + 1;
                order_leaving(self, strand, &graph->runs[run]);
            }
        }
    }
    free(left_by);
}

/* The strand whose event pushed this one, or DAG_NONE if none can have. */
static strand_id pusher_of(const finder *self, strand_id strand) {
    const dag *graph = self->graph;
    const dag_thread *thread = &graph->threads[graph->thread[strand]];
    strand_id before = strand == thread->first ? thread->parent : strand - 1;
    if (before == DAG_NONE || graph->event[before] == WSF_EVENT_FORK) {
        return before;
    }
    bool waited = dag_event_waits(graph->event[before]) && self->plan->rank[before] > 0;
    return waited ? graph->target[before] : DAG_NONE;
}

/* A strand is on top once it has been pushed and whatever was pushed before it is gone. What the
 * owner pops was gone by then, so only the other steals need waiting for. */
static void order_steals(finder *self) {
    const schedule *plan = self->plan;
    size_t count = 0;
    for (strand_id strand = 0; strand < self->graph->strand_count; strand++) {
        int victim = schedule_victim(plan, strand);
        if (victim < 0) {
            continue;
        }
        strand_id pusher = pusher_of(self, strand);
        if (pusher == DAG_NONE || worker_of(self, pusher) != (uint32_t)victim) {
            self->impossible = strand;
            continue;
        }
        hold(self, moment_of_beginning, strand, moment_of_end, pusher);
        /* Of the waiters that one event pushes, the latest lies on top. */
        uint32_t rank = self->graph->event[pusher] == WSF_EVENT_FORK ? 0 : plan->rank[strand - 1];
        self->queue[count++] = (queued){(uint64_t)self->position[pusher] << 32 | ~rank, strand};
    }
    qsort(self->queue, count, sizeof *self->queue, by_key);
    for (size_t i = 1; i < count; i++) {
        strand_id above = self->queue[i - 1].strand;
        strand_id below = self->queue[i].strand;
        if (schedule_victim(plan, above) == schedule_victim(plan, below)) {
            hold(self, moment_of_beginning, below, moment_of_beginning, above);
        }
    }
}

bool cues_find(const dag *graph, const schedule *plan, cue_list *cues, problem *why) {
    *cues = (cue_list){0};
    size_t room = (size_t)graph->strand_count + 1;
    finder self = {.graph = graph,
                   .plan = plan,
                   .position = calloc(room, sizeof(uint32_t)),
                   .queue = calloc(room, sizeof(queued)),
                   .cues = cues,
                   .impossible = DAG_NONE};
    self.out_of_memory = self.position == NULL || self.queue == NULL;
    if (!self.out_of_memory) {
        for (uint32_t position = 0; position < graph->strand_count; position++) {
            self.position[plan->order[position]] = position;
        }
        order_touches(&self);
        order_nested_runs(&self);
        order_steals(&self);
    }
    free(self.position);
    free(self.queue);

    if (self.out_of_memory) {
        cues_free(cues);
        return problem_set(why, "there is no memory for its schedule; replay a smaller run");
    }
    if (self.impossible != DAG_NONE) {
        cues_free(cues);
        return problem_set(why, "the scheduler cannot have run strand %u as it says; record again",
                           self.impossible);
    }
    if (cues->count > 0) {
        qsort(cues->items, cues->count, sizeof *cues->items, by_held);
    }
    return true;
}

void cues_free(cue_list *cues) {
    free(cues->items);
    *cues = (cue_list){0};
}
