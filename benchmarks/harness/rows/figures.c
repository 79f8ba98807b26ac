#include "benchmarks/harness/rows/figures.h"

#include <math.h>

/* Two programs that run the same machine code differ by this much, however steady each is. */
static const double least_noise = 0.01;

quantity measured(const trial *of, measure what) {
    estimate found = estimate_of(of, what);
    return (quantity){found.median, found.spread, "", of->status == TRIAL_OK ? NULL : of->reason};
}

quantity ratio(quantity above, quantity below) {
    return (quantity){above.value / below.value, above.noise + below.noise, "x",
                      above.reason ? above.reason : below.reason};
}

quantity difference(quantity larger, quantity smaller) {
    double value = larger.value - smaller.value;
    double error = larger.value * larger.noise + smaller.value * smaller.noise;
    return (quantity){value, value != 0 ? error / fabs(value) : 0, larger.unit,
                      larger.reason ? larger.reason : smaller.reason};
}

quantity scaled(quantity value, double factor, const char *unit) {
    return (quantity){value.value * factor, value.noise, unit, value.reason};
}

const char *verdict(const figure *of) {
    double value = of->measured.value;
    target goal = of->goal;
    if (goal.holds == NO_TARGET || isnan(value)) {
        return NULL;
    }
    bool met = goal.holds == AT_LEAST ? value >= goal.bound
               : goal.holds == BELOW  ? value < goal.bound
                                      : value <= goal.bound;
    if (met) {
        return "met";
    }
    bool tied = value <= goal.bound * (1 + fmax(of->measured.noise, least_noise));
    return goal.holds == AT_MOST_BEYOND_NOISE && tied ? "within noise" : "missed";
}

const char *relation_name(relation holds) {
    static const char *const names[] = {[AT_MOST] = "at most",
                                        [AT_MOST_BEYOND_NOISE] = "at most",
                                        [BELOW] = "below",
                                        [AT_LEAST] = "at least"};
    return names[holds];
}
