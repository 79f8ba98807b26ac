/* The samples of one start of a program, each with the user's line and the workers that were idle.
 *
 * Invariant: only samples of a worker that had a task are kept, and they ascend by time. */
#ifndef INSTRUMENT_TRACE_SAMPLES_SAMPLES_H
#define INSTRUMENT_TRACE_SAMPLES_SAMPLES_H

#include "instrument/trace/dag/schedule.h"
#include "instrument/trace/samples/code_map.h"

typedef struct {
    uint64_t time_ns; /* since the first strand began, if a trace was recorded too */
    uint64_t weight;  /* the events that it stands for; nanoseconds if `blocked` */
    stack_owner owner;
    strand_id strand; /* see samples_place */
    bool blocked;
    uint16_t worker;
    uint16_t busy_workers; /* at that moment; at least this one */
} sample_point;

/* The times are nanoseconds, summed over the workers and the processes. */
typedef struct {
    const char *source; /* "perf_event" or "timer" */
    uint32_t workers;
    double elapsed; /* with a run under way; not summed over the workers */
    double busy;    /* a worker had a task */
    double queued;  /* of that, it waited for a CPU */
    double absent;  /* of that, it neither ran nor waited for a CPU */
    sample_point *points;
    size_t count;
} sampled_run;

/* Lines are numbered in `map`. On failure the run is zeroed. */
bool samples_read(const char *path, code_map *map, sampled_run *run, problem *why);

/* The strand that a sample fell in, by a timed schedule of the same process; DAG_NONE if its worker
 * had not begun one. */
strand_id sample_strand(const sample_point *point, const schedule *plan);

/* Gives each sample its strand, so that the schedule's times can be freed. */
void samples_place(sampled_run *run, const schedule *plan);

/* Leaves the run zeroed. */
void samples_free(sampled_run *run);

#endif
