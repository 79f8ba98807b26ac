/* The first pass over a trace's steps: which threads there are, how long, and whose children.
 *
 * Invariant: after it, the outline may be numbered from these roots, and the threads that they lead
 * to have all ended. */
#ifndef INSTRUMENT_TRACE_READER_SURVEY_H
#define INSTRUMENT_TRACE_READER_SURVEY_H

#include "instrument/trace/dag/outline.h"
#include "instrument/trace/reader/names.h"
#include "instrument/trace/reader/source.h"

typedef struct {
    outline sketch;
    name_table names;    /* each name's entry, plus one */
    outline_root *roots; /* of the runs that finished; runtimes are numbered as in the file */
    size_t root_count;
    uint32_t unfinished_runs;
    uint64_t first_tick;
} trace_survey;

/* The caller frees the survey even after a failure. */
bool survey_take(trace_source *source, trace_survey *survey, problem *why);

void survey_free(trace_survey *survey);

#endif
