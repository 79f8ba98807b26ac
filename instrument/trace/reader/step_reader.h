/* Decodes one worker's steps.
 *
 * Invariant: each record that is handed out makes sense after the one before: it ends a strand
 * exactly if one was running, and its site and its victim exist. */
#ifndef INSTRUMENT_TRACE_READER_STEP_READER_H
#define INSTRUMENT_TRACE_READER_STEP_READER_H

#include "instrument/trace/reader/source.h"

typedef struct {
    /* The strand that ends, unless the event is WSF_EVENT_NONE. */
    wsf_event event;
    uint32_t site;
    uint32_t rank;
    wsf_name future;
    uint64_t accesses;

    /* In ticks since recording began. The strands since the last timed step ran from `since`. */
    bool timed;
    uint64_t since;
    uint64_t now;

    /* The strand that begins, unless `next` is NEXT_NONE. */
    unsigned next;
    wsf_name thread;
    uint32_t strand;
    uint32_t victim;
    uint64_t epoch;
    uint64_t ticket;
} step_record;

typedef bool (*step_visitor)(void *context, const step_record *step, problem *why);

bool steps_read(trace_source *source, block_range blocks, step_visitor visit, void *context,
                problem *why);

#endif
