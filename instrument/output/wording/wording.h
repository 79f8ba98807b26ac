/* The names and sentences that the text, the JSON and the HTML of an analysis share.
 *
 * Invariant: a name is the one that the JSON and the options use, and so never changes. */
#ifndef INSTRUMENT_OUTPUT_WORDING_WORDING_H
#define INSTRUMENT_OUTPUT_WORDING_WORDING_H

#include "instrument/analysis/schedule/analysis.h"
#include "instrument/base/policy.h"
#include "instrument/base/sentence.h"

#define WORDING_NO_TIMES "the trace holds no times"
/* Takes their number, as text. */
#define WORDING_OUTSIDE                                                                            \
    "Touches of promises that were fulfilled outside the runtime: %s. The DAG leaves out that "    \
    "thread's work and the wait for it."
#define WORDING_UNDECIDED                                                                          \
    "structured or unstructured: the search for paths from forks to touches took too long; "       \
    "record a smaller run"

/* Null-terminated, and indexed by structure_class: CLASS_UNDECIDED has no name. */
extern const char *const wording_classes[];

static inline const char *wording_class(const structure *shape) {
    return shape->category == CLASS_UNDECIDED ? WORDING_UNDECIDED
                                              : wording_classes[shape->category];
}

static inline const char *wording_order(const analysis *figures) {
    return figures->from_baseline
               ? "The sequential order is the baseline's, recorded on one worker."
               : "The sequential order is computed from the trace's own DAG.";
}

/* "stolen", "touch" or "other"; null for DEVIATION_NONE. */
const char *wording_deviation(deviation_kind kind);

/* "model", or "simulated" where the schedule is. */
const char *wording_miss_source(const analysis *figures);

/* "C = 512 lines" or "L1, 32 KiB, 8-way". */
sentence wording_cache(const cache_geometry *geometry, cache_level level);

/* "touched-again" and so on. */
const char *wording_offense_name(offense_kind kind);

/* "the future forked in sort (sort.c:41) is touched a second time in ...". `names` may be null. */
sentence wording_offense(const offense *found, const site_names *names);

typedef struct {
    const char *name;
    const char *deviations;   /* "O(P T∞²)" */
    const char *extra_misses; /* "O(C P T∞²)" */
    const char *reason;
} bound_wording;

bound_wording wording_bound(const analysis *figures);

#endif
