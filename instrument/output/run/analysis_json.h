/* An analysis as the JSON object of `wsf analyze --json`. docs/figures.md lists the keys.
 *
 * Invariant: every key is always there. A figure that cannot be had is null, and "absent" holds the
 * reason under the same key. */
#ifndef INSTRUMENT_OUTPUT_RUN_ANALYSIS_JSON_H
#define INSTRUMENT_OUTPUT_RUN_ANALYSIS_JSON_H

#include "instrument/analysis/schedule/analysis.h"
#include "instrument/base/io/json.h"

/* Null if memory runs out. */
json_t *analysis_json(const analysis *figures);

/* JSON null for a null pointer. */
json_t *site_name_json(const site_name *name);

/* Why a DAG is not of the class `missed`. */
json_t *offense_json(structure_class missed, const offense *found, const site_names *names);

/* A set-associative cache. `no_sequential` is null, or why there are no sequential misses. */
json_t *cache_level_json(cache_shape shape, uint64_t misses, uint64_t sequential,
                         const char *no_sequential);

#endif
