/* The last block of a trace: all that is known only once the process ends.
 *
 * Invariant: in a summary that was read, every count is bounded by the block's length, every site's
 * module exists, and there is a site 0. */
#ifndef INSTRUMENT_TRACE_FORMAT_SUMMARY_H
#define INSTRUMENT_TRACE_FORMAT_SUMMARY_H

#include "instrument/trace/dag/schedule.h"
#include "instrument/trace/format/sink.h"

enum {
    SUMMARY_SIMULATED = 1,
    SUMMARY_TIMED = 2,
    SUMMARY_INTERRUPTED = 4, /* the process exited during a run */
    SUMMARY_OUTSIDE = 8,     /* a thread outside the runtime fulfilled a promise */
    SUMMARY_EVERY_FLAG = 15
};

/* With the limit on ticks, this keeps every time within 63 bits. */
#define MAX_NANOSECONDS_PER_TICK 16U
#define MAX_TICKS ((uint64_t)1 << 58)

typedef struct {
    uint32_t flags;
    uint64_t ticks; /* so many ticks took so many nanoseconds */
    uint64_t nanoseconds;
    char *command;
    uint32_t runtime_count;
    schedule_runtime *runtimes;
    uint32_t module_count;
    dag_module *modules;
    uint32_t site_count; /* with site 0, which is not written */
    dag_site *sites;
} trace_summary;

void summary_write(const trace_summary *summary, trace_sink *sink);

/* The caller frees the summary even after a failure. */
bool summary_read(const uint8_t *payload, uint32_t length, uint32_t version, trace_summary *summary,
                  problem *why);

void summary_free(trace_summary *summary);

#endif
