/* Simulated figures as the table and the JSON of `wsf simulate`. docs/simulation.md lists the keys.
 *
 * Invariant: both say that the figures are simulated. Every key is always there; one that cannot be
 * had is null, and "absent" holds the reason under the same key. */
#ifndef INSTRUMENT_OUTPUT_RUN_PREDICTION_H
#define INSTRUMENT_OUTPUT_RUN_PREDICTION_H

#include "instrument/analysis/scaling/prediction.h"
#include "instrument/base/io/json.h"
#include "instrument/trace/trace.h"

typedef struct {
    const trace *recorded;
    const simulation_settings *settings;
    const cache_geometry *geometry;
    const prediction *points; /* those of one policy lie together */
    size_t count;
} forecast;

void forecast_write_text(FILE *out, const forecast *self);

/* Null if memory runs out. */
json_t *forecast_json(const forecast *self);

#endif
