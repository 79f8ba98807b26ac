/* The report's charts of speed-up, deviations and extra misses against the number of workers.
 *
 * Invariant: measured and simulated points never share a line, and a chart with no point is left
 * out. */
#ifndef INSTRUMENT_OUTPUT_RUN_CURVES_H
#define INSTRUMENT_OUTPUT_RUN_CURVES_H

#include "instrument/analysis/scaling/projection.h"

#include <stdio.h>

typedef enum { CURVE_SPEEDUP, CURVE_DEVIATIONS, CURVE_MODEL, CURVE_COUNTER, CURVES } curve_kind;

typedef struct {
    wsf_policy policy;
    uint32_t workers;
    double values[CURVES]; /* NaN where absent; the last two are extra misses */
} curve_point;

typedef struct {
    const curve_point *measured; /* ascending by workers */
    size_t count;
    const char *counter;             /* what CURVE_COUNTER counts, with its source */
    const projection *simulated;     /* one for each policy */
    const projection *with_accesses; /* likewise; they may be the same */
} curves;

void curves_write(FILE *out, const curves *self);

#endif
