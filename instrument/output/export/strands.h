/* What every export says of a strand.
 *
 * Invariant: the formats agree, because they take their words and workers from here. */
#ifndef INSTRUMENT_OUTPUT_EXPORT_STRANDS_H
#define INSTRUMENT_OUTPUT_EXPORT_STRANDS_H

#include "instrument/output/export/export.h"

/* By strand. Free the result; null if memory runs out. */
uint16_t *strands_workers(const export_run *run, problem *why);

/* "fork", "touch", "get", "fulfill", "run" or "end". */
const char *strands_event_name(unsigned event);

/* "recorded" or "simulated". */
const char *strands_source(const export_run *run);

#endif
