/* The report of `wsf analyze --html`.
 *
 * Invariant: the trace is one run under one policy, so all that the page says of other policies and
 * worker counts is simulated, and labelled so. */
#ifndef INSTRUMENT_OUTPUT_RUN_ANALYSIS_PAGE_H
#define INSTRUMENT_OUTPUT_RUN_ANALYSIS_PAGE_H

#include "instrument/analysis/scaling/projection.h"
#include "instrument/base/policy.h"
#include "instrument/output/run/sections.h"

typedef struct {
    const char *command;
    const analysis *figures;
    host machine;
    worker_activity activity;
    projection simulated[POLICIES];
    problem no_simulation;
} analysis_page;

void analysis_page_write(FILE *out, const analysis_page *self);

#endif
