/* The HTML report of `wsf analyze`.
 *
 * Invariant: the trace is one run under one policy, so all that the page says of other policies and
 * worker counts is simulated, and labelled so. */
#ifndef INSTRUMENT_OUTPUT_RUN_ANALYSIS_PAGE_H
#define INSTRUMENT_OUTPUT_RUN_ANALYSIS_PAGE_H

#include "instrument/analysis/schedule/analysis.h"

/* `figures` were made with names, a geometry and keep_marks. An older file at `path` stays unless
 * this succeeds. */
bool analysis_page_save(const char *path, const trace *recorded, const analysis *figures,
                        problem *why);

#endif
