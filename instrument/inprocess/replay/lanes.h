/* Leads the workers of one runtime through their parts of a schedule.
 *
 * Invariant: only its own worker moves along a lane, and others see only the last moment that it
 * has passed. A worker waits only while its run has strands left, so it never holds up the run's
 * end. */
#ifndef INSTRUMENT_INPROCESS_REPLAY_LANES_H
#define INSTRUMENT_INPROCESS_REPLAY_LANES_H

#include "instrument/inprocess/replay/conformance.h"
#include "instrument/inprocess/replay/cues.h"
#include "instrument/inprocess/replay/progress.h"

typedef struct {
    _Alignas(128) progress passed;
    struct lane_set *set;
    uint32_t id;
    uint32_t position; /* in schedule.order: the strand under way, or else the next */
    size_t next_cue;
} lane;

typedef struct lane_set {
    const conformance *checks; /* null until lanes_place */
    const cue_list *cues;
    uint32_t count;
    lane *lanes;
    int64_t spin_ns;
    /* Threads lie in the order of their runs, so a run is over when the count reaches its end. */
    progress threads_ended;
    _Atomic thread_id run_end;
} lane_set;

/* False if memory runs out. */
bool lanes_init(lane_set *self, uint32_t workers);
void lanes_free(lane_set *self);

/* Before the runtime's first run: puts each worker at its first strand from that run on. */
void lanes_place(lane_set *self, const conformance *checks, const cue_list *cues,
                 const dag_run *first);

/* Before each outermost run. */
void lanes_admit(lane_set *self, const dag_run *run);

/* Grows with every step of any worker. */
uint64_t lanes_distance(const lane_set *self);

/* The hooks of <wsf/observer.h>. Two of them fail if the program departs from the schedule. */
bool lane_gate(lane *self, wsf_event event, problem *how);
bool lane_step(lane *self, const wsf_step *step, problem *how);
int lane_source(lane *self);

#endif
