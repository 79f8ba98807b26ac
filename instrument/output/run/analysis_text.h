/* An analysis as text for a terminal.
 *
 * Invariant: every figure here is in the JSON too, and foreign text cannot steer the terminal. */
#ifndef INSTRUMENT_OUTPUT_RUN_ANALYSIS_TEXT_H
#define INSTRUMENT_OUTPUT_RUN_ANALYSIS_TEXT_H

#include "instrument/analysis/schedule/analysis.h"

#include <stdio.h>

/* The analysis must have its names. Lists the `sites` costliest fork sites. */
void analyze_text_write(FILE *out, const char *command, const analysis *figures, uint64_t sites);

/* The outcomes of `wsf check --require`. An offense comes as lines that an editor can jump to. */
void check_text_unmet(FILE *out, const char *program, structure_class required,
                      const structure *shape, const site_names *names);
void check_text_met(FILE *out, const char *program, structure_class required, structure_class found,
                    uint64_t strands, unsigned processes);

#endif
