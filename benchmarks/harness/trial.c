#include "benchmarks/harness/trial.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "benchmarks/driver/support.h"

const runner_names runners[RUNNER_COUNT] = {
    [SERIAL] = {"serial", "serial"},
    [FUTURE_FIRST] = {"future-first", "future-first"},
    [PARENT_FIRST] = {"parent-first", "parent-first"},
    [TBB] = {"tbb", "oneTBB"},
    [GNU_OPENMP] = {"gnu-openmp", "GNU OpenMP"},
    [LLVM_OPENMP] = {"llvm-openmp", "LLVM OpenMP"},
    [RAYON] = {"rayon", "Rayon"},
};

bool same_problem(const workload *a, const workload *b) {
    return strcmp(a->program, b->program) == 0 &&
           strcmp(a->option ? a->option : "", b->option ? b->option : "") == 0;
}

/* wsf's versions of a problem share its serial twin and its peers. */
static bool same_configuration(configuration a, configuration b) {
    bool is_wsf = a.who == FUTURE_FIRST || a.who == PARENT_FIRST;
    return a.who == b.who && a.workers == b.workers && a.mode == b.mode &&
           (is_wsf ? a.load == b.load : same_problem(a.load, b.load));
}

const trial *find_trial(const trial_set *set, configuration key) {
    for (size_t i = 0; i < set->count; i++) {
        if (same_configuration(set->trials[i].key, key)) {
            return &set->trials[i];
        }
    }
    return NULL;
}

trial *trial_for(trial_set *set, configuration key) {
    const trial *found = find_trial(set, key);
    if (found) {
        return &set->trials[found - set->trials];
    }
    if (set->count == MAX_TRIALS) {
        fail("too many trials; raise MAX_TRIALS");
    }
    set->trials[set->count].key = key;
    return &set->trials[set->count++];
}

void give_up(trial *stopped, trial_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(stopped->reason, sizeof stopped->reason, format, arguments);
    va_end(arguments);
    stopped->status = status;
}

const char *status_name(trial_status status) {
    static const char *const names[] = {"ok", "absent", "timed out", "failed"};
    return names[status];
}

static int ascending(const void *first, const void *second) {
    double a = *(const double *)first;
    double b = *(const double *)second;
    return (a > b) - (a < b);
}

static double quantile(const double *sorted, int count, double fraction) {
    double place = fraction * (count - 1);
    int below = (int)floor(place);
    return sorted[below] + (place - below) * (sorted[(int)ceil(place)] - sorted[below]);
}

estimate estimate_at(const trial *of, size_t offset) {
    if (of->status != TRIAL_OK || of->count == 0) {
        return (estimate){NAN, NAN};
    }
    double values[MAX_ROUNDS];
    for (int i = 0; i < of->count; i++) {
        memcpy(&values[i], (const char *)&of->samples[i] + offset, sizeof *values);
    }
    qsort(values, (size_t)of->count, sizeof *values, ascending);
    double median = quantile(values, of->count, 0.5);
    double middle_half = quantile(values, of->count, 0.75) - quantile(values, of->count, 0.25);
    return (estimate){median, of->count > 1 ? middle_half / 2 / median : NAN};
}
