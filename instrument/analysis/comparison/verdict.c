#include "instrument/analysis/comparison/verdict.h"

#include <math.h>
#include <string.h>

/* The speed-up for each CPU below which a program is not called healthy. */
#define HEALTHY_EFFICIENCY 0.6

static contest contest_of(sample fast, sample slow, int looks) {
    contest self = {.fast = sample_median(fast),
                    .slow = sample_median(slow),
                    .can_tell = fast.count >= SAMPLE_LEAST_TO_TELL};
    double p_value = sample_p_value(fast, slow) * (looks > 1 ? looks : 1);
    self.ratio = self.slow / self.fast;
    self.p_value = p_value > 1 ? 1 : p_value;
    self.exceeds_noise = self.p_value < SAMPLE_SIGNIFICANCE;
    return self;
}

/* The fastest policy but for `excluded`, which may be null. */
static const configuration *fastest(const configuration *group, const configuration *excluded) {
    const configuration *best = group + (group == excluded);
    for (const configuration *next = best; next < group + POLICIES; next++) {
        if (next != excluded && sample_median(next->seconds) < sample_median(best->seconds)) {
            best = next;
        }
    }
    return best;
}

verdict verdict_on_policies(const comparison *result, const configuration *group) {
    const configuration *first = fastest(group, NULL);
    return (verdict){.workers = group->workers,
                     .faster = first->policy,
                     .times =
                         contest_of(first->seconds, fastest(group, first)->seconds, result->looks),
                     .speedup = comparison_speedup(result, first)};
}

static bool is_disturbed(const comparison *result) {
    return verdict_still_found(&(finding){.kind = FINDING_BUSY_MACHINE}, &result->findings);
}

change verdict_on_change(const comparison *before, const comparison *after, size_t side) {
    const configuration *old = &comparison_widest(before)[side];
    const configuration *fresh = &comparison_widest(after)[side];
    bool improved = sample_median(fresh->seconds) < sample_median(old->seconds);
    return (change){.workers = old->workers,
                    .policy = old->policy,
                    .improved = improved,
                    .disturbed = is_disturbed(before) || is_disturbed(after),
                    .times = contest_of((improved ? fresh : old)->seconds,
                                        (improved ? old : fresh)->seconds, after->looks),
                    .speedup_before = comparison_speedup(before, old),
                    .speedup_after = comparison_speedup(after, fresh)};
}

static const char *function_of(const finding *found) {
    return found->site && found->site->function ? found->site->function : "";
}

bool verdict_still_found(const finding *found, const finding_list *others) {
    for (size_t i = 0; i < others->count; i++) {
        const finding *other = &others->items[i];
        if (other->kind == found->kind && strcmp(function_of(other), function_of(found)) == 0) {
            return true;
        }
    }
    return false;
}

bool verdict_is_gone(const finding *old, const comparison *after) {
    bool modelled = comparison_model(after, comparison_widest(after))->kept != NULL;
    bool looked_for =
        old->kind == FINDING_DIFFERENT_WORK ||
        (old->kind != FINDING_BUSY_MACHINE && after->explained.source &&
         !after->findings_lost.text[0] && (modelled || strcmp(old->source, "model") != 0));
    return looked_for && !verdict_still_found(old, &after->findings);
}

health verdict_health(const comparison *result) {
    const configuration *widest = comparison_widest(result);
    if (result->findings.count > 0) {
        return HEALTH_FAULTY;
    }
    if (!result->explained.source || result->findings_lost.text[0] || widest->workers == 1) {
        return HEALTH_UNKNOWN;
    }
    /* The threads of one core do not add up to two. */
    int cores = result->machine.cores > 0 && result->machine.cores < widest->workers
                    ? result->machine.cores
                    : widest->workers;
    return comparison_speedup(result, fastest(widest, NULL)) >= HEALTHY_EFFICIENCY * cores
               ? HEALTH_GOOD
               : HEALTH_UNEXPLAINED;
}
