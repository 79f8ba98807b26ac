#include "instrument/analysis/simulator/simulation.h"

#include "instrument/analysis/simulator/machine.h"

#include <math.h>

/* Workers, with constant time to add one, remove one or draw one at random. */
typedef struct {
    uint32_t count;
    uint16_t member[WSF_MAX_WORKERS];
    uint16_t place[WSF_MAX_WORKERS]; /* by worker: its index in `member` plus one, or 0 */
} worker_set;

typedef struct {
    uint64_t time;
    uint32_t worker;
} strand_end;

typedef struct {
    machine scheduler;
    const simulation_settings *settings;
    simulation *result;
    uint64_t random;
    uint64_t now;
    worker_set idle;
    worker_set victims; /* those whose deque is not empty */
    uint32_t busy;
    strand_end ends[WSF_MAX_WORKERS]; /* a binary heap of the busy workers, earliest first */
} world;

/* ---- Chance ---- */

/* SplitMix64. */
static uint64_t draw(world *self) {
    uint64_t bits = self->random += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static uint32_t draw_member(world *self, const worker_set *set) {
    return set->member[((draw(self) >> 32) * set->count) >> 32];
}

static void set_membership(worker_set *set, uint32_t worker, bool belongs) {
    uint16_t place = set->place[worker];
    if (belongs && place == 0) {
        set->member[set->count++] = (uint16_t)worker;
        set->place[worker] = (uint16_t)set->count;
    } else if (!belongs && place != 0) {
        uint16_t last = set->member[--set->count];
        set->member[place - 1] = last;
        set->place[last] = place;
        set->place[worker] = 0;
    }
}

/* Tries that fail change nothing, so they are not played: that would cost a thousand idle workers'
 * tries for every strand. Tries that succeed are a Poisson process, which has no memory, so the
 * wait for the next one may be drawn afresh after every event. */
static uint64_t draw_steal_time(world *self) {
    uint32_t pairs = self->idle.count * self->victims.count;
    if (pairs == 0) {
        return UINT64_MAX;
    }
    double mean = (double)self->settings->steal_ns * (self->settings->workers - 1) / pairs;
    double uniform = (double)((draw(self) >> 11) + 1) * 0x1p-53;
    return self->now + (uint64_t)(-mean * log(uniform));
}

/* ---- The heap ---- */

static bool earlier(strand_end one, strand_end other) {
    return one.time != other.time ? one.time < other.time : one.worker < other.worker;
}

static void add_end(world *self, strand_end end) {
    uint32_t at = self->busy++;
    for (; at > 0 && earlier(end, self->ends[(at - 1) / 2]); at = (at - 1) / 2) {
        self->ends[at] = self->ends[(at - 1) / 2];
    }
    self->ends[at] = end;
}

static strand_end take_earliest_end(world *self) {
    strand_end earliest = self->ends[0];
    strand_end last = self->ends[--self->busy];
    uint32_t at = 0;
    for (uint32_t child = 1; child < self->busy; at = child, child = 2 * at + 1) {
        if (child + 1 < self->busy && earlier(self->ends[child + 1], self->ends[child])) {
            child++;
        }
        if (!earlier(self->ends[child], last)) {
            break;
        }
        self->ends[at] = self->ends[child];
    }
    self->ends[at] = last;
    return earliest;
}

/* ---- Events ---- */

/* Sets the worker going on whatever strand the machine has just given it, if any. */
static void begin_strand(world *self, uint32_t worker, uint64_t start) {
    strand_id strand = self->scheduler.workers[worker].strand;
    set_membership(&self->idle, worker, strand == DAG_NONE);
    if (strand == DAG_NONE) {
        return;
    }
    uint64_t recorded = dag_duration(self->scheduler.graph, strand);
    uint64_t duration = recorded > 0 ? recorded : 1;
    self->result->work_ns += duration;
    if (self->result->plan.start != NULL) {
        self->result->plan.start[strand] = start;
    }
    add_end(self, (strand_end){start + duration, worker});
}

static void note_deque(world *self, uint32_t worker) {
    set_membership(&self->victims, worker, self->scheduler.workers[worker].top != DAG_NONE);
}

static void play_next_event(world *self) {
    uint64_t steal_time = draw_steal_time(self);
    if (steal_time < self->ends[0].time) {
        uint32_t thief = draw_member(self, &self->idle);
        uint32_t victim = draw_member(self, &self->victims);
        self->now = steal_time;
        machine_steal(&self->scheduler, thief, victim);
        note_deque(self, victim);
        begin_strand(self, thief, self->now + self->settings->steal_ns);
    } else {
        strand_end end = take_earliest_end(self);
        self->now = end.time;
        machine_step(&self->scheduler, end.worker);
        note_deque(self, end.worker);
        begin_strand(self, end.worker, self->now);
    }
}

bool simulation_run(const dag *graph, const simulation_settings *settings, simulation *result,
                    problem *why) {
    *result = (simulation){0};
    if (settings->workers < 1 || settings->workers > WSF_MAX_WORKERS) {
        return problem_set(why, "cannot simulate %u workers; choose from 1 to %d",
                           settings->workers, WSF_MAX_WORKERS);
    }
    world self = {.settings = settings, .result = result, .random = settings->seed};
    if (!machine_open(&self.scheduler, graph, settings->workers, settings->policy, &result->plan,
                      graph->duration != NULL, why)) {
        return false;
    }
    for (uint32_t worker = 0; worker < settings->workers; worker++) {
        set_membership(&self.idle, worker, true);
    }
    while (machine_start_run(&self.scheduler)) {
        begin_strand(&self, 0, self.now);
        while (self.busy > 0) {
            play_next_event(&self);
        }
    }
    result->steals = self.scheduler.steals;
    result->time_ns = self.now;
    return machine_close(&self.scheduler, why);
}
