/* The ways in which reading a trace can fail. Each gives false, and words that follow the file's
 * name in a sentence. */
#ifndef INSTRUMENT_TRACE_FORMAT_FAULTS_H
#define INSTRUMENT_TRACE_FORMAT_FAULTS_H

#include "instrument/base/problem.h"

/* The checksums hold, but no run could have given these contents. */
static inline bool trace_impossible(problem *why, const char *what) {
    return problem_set(why, "is not a possible trace: %s; record it again", what);
}

static inline bool trace_no_memory(problem *why) {
    return problem_set(why, "does not fit in memory; record a smaller input");
}

#endif
