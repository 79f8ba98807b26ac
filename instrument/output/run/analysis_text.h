/* An analysis as text for a terminal.
 *
 * Invariant: every figure here is in the JSON too, and foreign text cannot steer the terminal. */
#ifndef INSTRUMENT_OUTPUT_RUN_ANALYSIS_TEXT_H
#define INSTRUMENT_OUTPUT_RUN_ANALYSIS_TEXT_H

#include "instrument/analysis/schedule/analysis.h"

#include <stdio.h>

/* The analysis must have its names. Lists the `sites` costliest fork sites. */
void analyze_text_write(FILE *out, const char *command, const analysis *figures, uint64_t sites);

/* Why a DAG is not in a class, as lines that an editor can jump to. */
void analyze_text_offense(FILE *out, const offense *found, const site_names *names);

#endif
