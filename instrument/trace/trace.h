/* Reads and writes whole traces. docs/trace-format.md describes the file.
 *
 * Invariant: whatever trace_read accepts satisfies the invariants of dag.h and schedule.h, and
 * reading takes time and memory in proportion to the file. */
#ifndef INSTRUMENT_TRACE_TRACE_H
#define INSTRUMENT_TRACE_TRACE_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/schedule.h"

/* What to leave out, which saves time and memory. */
enum {
    TRACE_EVERYTHING = 0,
    TRACE_SKIP_TIMES = 1,    /* dag.duration and schedule.start */
    TRACE_SKIP_ACCESSES = 2, /* dag.accesses, which otherwise keeps the file open */
    TRACE_SKIP_STARTS = 4    /* schedule.start alone */
};

typedef struct {
    dag graph;
    schedule plan;
    char *command; /* the recorded command line, as a shell would take it; may be empty */
} trace;

/* On failure the trace is zeroed, and the problem names the file. */
bool trace_read(const char *path, unsigned skip, trace *loaded, problem *why);

/* Leaves the trace zeroed; a zeroed one may be freed again. */
void trace_free(trace *loaded);

/* Writes a DAG with its sites, times and accesses under any schedule of it, for analysis or for
 * WSF_REPLAY. An older file at `path` stays unless this succeeds. `command` may be null. */
bool trace_write(const char *path, const dag *graph, const schedule *plan, const char *command,
                 problem *why);

#endif
