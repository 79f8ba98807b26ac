/* Who won: one policy against the next, or a program against its changed self.
 *
 * Invariant: a verdict rests on one test of the times, and names a winner only if that test says
 * that the difference exceeds the noise. */
#ifndef INSTRUMENT_ANALYSIS_COMPARISON_VERDICT_H
#define INSTRUMENT_ANALYSIS_COMPARISON_VERDICT_H

#include "instrument/analysis/comparison/comparison.h"

/* Two sets of times. */
typedef struct {
    double fast, slow; /* the medians */
    double ratio;      /* the slower over the faster */
    double p_value;    /* times the looks that the comparison allowed itself */
    bool can_tell;     /* there are enough runs for a difference to exceed the noise */
    bool exceeds_noise;
} contest;

typedef struct {
    int workers;
    wsf_policy faster; /* by the medians */
    contest times;     /* against the runner-up */
    double speedup;    /* of the faster policy */
} verdict;

typedef struct {
    int workers;
    wsf_policy policy;
    bool improved; /* by the medians */
    contest times;
    bool disturbed; /* either program met a busy machine */
    double speedup_before, speedup_after;
} change;

/* `group` is the configurations of one number of workers. */
verdict verdict_on_policies(const comparison *result, const configuration *group);

/* On the most workers, under the policy at `side`. */
change verdict_on_change(const comparison *before, const comparison *after, size_t side);

static inline bool verdict_changes_differ(const change *one, const change *other) {
    return one->times.exceeds_noise &&
           (!other->times.exceeds_noise || one->improved != other->improved);
}

/* Whether `others` has a finding of that kind in the same function. Lines move when code is edited.
 */
bool verdict_still_found(const finding *found, const finding_list *others);

/* Whether a change removed a fault of the program's own: it was looked for again, and not found. */
bool verdict_is_gone(const finding *old, const comparison *after);

typedef enum {
    HEALTH_GOOD,
    HEALTH_FAULTY,      /* there are findings */
    HEALTH_UNEXPLAINED, /* there are none, yet the workers bring too little */
    HEALTH_UNKNOWN      /* there are none, but the evidence is missing */
} health;

health verdict_health(const comparison *result);

#endif
