/* The second pass over a trace's steps: puts each where its strand's number says.
 *
 * Invariant: after it, every strand of the DAG has been run exactly once, ends in END exactly if it
 * is its thread's last, and has its target. Only cycles remain to be looked for. */
#ifndef INSTRUMENT_TRACE_READER_FILL_H
#define INSTRUMENT_TRACE_READER_FILL_H

#include "instrument/trace/reader/access_reader.h"
#include "instrument/trace/reader/survey.h"

/* The survey's outline has been numbered into `graph`, and `plan` is zeroed. `spans` is by strand,
 * and may be null. */
bool trace_fill(trace_source *source, trace_survey *survey, dag *graph, schedule *plan,
                access_span *spans, problem *why);

#endif
