#include "instrument/inprocess/replay/lanes.h"

#include <sched.h>
#include <stdlib.h>

/* A wake-up takes tens of microseconds, which would show in a replay that is being timed. */
enum { SPIN_NS = 200000 };

static bool each_has_a_cpu(uint32_t workers) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) != 0 ||
           workers <= (uint32_t)CPU_COUNT(&allowed);
}

bool lanes_init(lane_set *self, uint32_t workers) {
    *self = (lane_set){.count = workers,
                       .spin_ns = each_has_a_cpu(workers) ? SPIN_NS : 0,
                       .lanes = aligned_alloc(_Alignof(lane), workers * sizeof(lane))};
    return self->lanes != NULL;
}

void lanes_free(lane_set *self) {
    free(self->lanes);
    self->lanes = NULL;
}

/* A worker's strands of earlier runtimes come first, so they can be halved away. */
static uint32_t first_position(const conformance *checks, uint32_t worker, thread_id root) {
    uint32_t low = checks->plan->first[worker];
    uint32_t high = checks->plan->first[worker + 1];
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (checks->graph->thread[checks->plan->order[middle]] < root) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

void lanes_place(lane_set *self, const conformance *checks, const cue_list *cues,
                 const dag_run *first) {
    self->checks = checks;
    self->cues = cues;
    progress_init(&self->threads_ended, first->root);
    size_t next_cue = 0;
    for (uint32_t id = 0; id < self->count; id++) {
        uint32_t position = first_position(checks, id, first->root);
        moment beginning = moment_of_beginning(position);
        while (next_cue < cues->count && cues->items[next_cue].held < beginning) {
            next_cue++;
        }
        self->lanes[id] = (lane){.set = self, .id = id, .position = position, .next_cue = next_cue};
        progress_init(&self->lanes[id].passed, beginning - 1);
    }
}

/* Relaxed: the runtime orders this before the run's strands. A worker that is still looking for
 * work from the run before may see either end, and is right with both. */
void lanes_admit(lane_set *self, const dag_run *run) {
    atomic_store_explicit(&self->run_end, run->end, memory_order_relaxed);
}

static thread_id run_end(const lane *self) {
    return atomic_load_explicit(&self->set->run_end, memory_order_relaxed);
}

uint64_t lanes_distance(const lane_set *self) {
    uint64_t sum = 0;
    for (uint32_t id = 0; id < self->count; id++) {
        sum += progress_read(&self->lanes[id].passed);
    }
    return sum;
}

/* DAG_NONE if the worker has nothing more to do in the threads before `end`. */
static strand_id scheduled_strand(const lane *self, thread_id end) {
    const conformance *checks = self->set->checks;
    if (self->position == checks->plan->first[self->id + 1]) {
        return DAG_NONE;
    }
    strand_id strand = checks->plan->order[self->position];
    return checks->graph->thread[strand] < end ? strand : DAG_NONE;
}

static void await_cues(lane *self, moment held) {
    const cue_list *cues = self->set->cues;
    for (; self->next_cue < cues->count; self->next_cue++) {
        const cue *next = &cues->items[self->next_cue];
        if (next->held > held) {
            return;
        }
        /* A worker that this runtime lacks belonged to an earlier one. */
        if (next->worker < self->set->count) {
            progress_await(&self->set->lanes[next->worker].passed, next->awaited,
                           self->set->spin_ns);
        }
    }
}

static void pass(lane *self, moment reached) {
    progress_add(&self->passed, reached - progress_read(&self->passed));
}

bool lane_gate(lane *self, wsf_event event, problem *how) {
    strand_id strand = scheduled_strand(self, run_end(self));
    if (!conformance_of_event(self->set->checks, strand, event, how)) {
        return false;
    }
    await_cues(self, moment_of_end(self->position));
    return true;
}

bool lane_step(lane *self, const wsf_step *step, problem *how) {
    const conformance *checks = self->set->checks;
    if (step->event != WSF_EVENT_NONE) {
        if (!conformance_of_end(checks, scheduled_strand(self, run_end(self)), step, how)) {
            return false;
        }
        pass(self, moment_of_end(self->position));
        if (step->event == WSF_EVENT_END) {
            progress_add(&self->set->threads_ended, 1);
        }
        await_cues(self, moment_of_leaving(self->position++));
    }
    if (step->origin != WSF_ORIGIN_NONE) {
        if (!conformance_of_beginning(checks, scheduled_strand(self, run_end(self)), step, how)) {
            return false;
        }
        pass(self, moment_of_beginning(self->position));
    }
    return true;
}

/* Sleeping here, where the runtime would poll, is what lets a thousand workers share two cores. */
int lane_source(lane *self) {
    /* To be asked shows that the worker has let go of its last strand. */
    pass(self, moment_of_beginning(self->position) - 1);
    thread_id end = run_end(self);
    strand_id strand = scheduled_strand(self, end);
    if (strand == DAG_NONE) {
        progress_await(&self->set->threads_ended, end, self->set->spin_ns);
        return WSF_SOURCE_NONE;
    }
    await_cues(self, moment_of_beginning(self->position));
    int victim = schedule_victim(self->set->checks->plan, strand);
    return victim < 0 ? (int)self->id : victim;
}
