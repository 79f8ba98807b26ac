#include "benchmarks/harness/runs/trial.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "benchmarks/driver/support.h"
#include "instrument/analysis/comparison/sample.h"

const char *runner_name(runner who) {
    static const char *const names[] = {"serial",     POLICY_NAMES,  "tbb",
                                        "gnu-openmp", "llvm-openmp", "rayon"};
    return names[who];
}

const char *runner_title(runner who) {
    static const char *const peers[] = {"oneTBB", "GNU OpenMP", "LLVM OpenMP", "Rayon"};
    return is_peer(who) ? peers[who - TBB] : runner_name(who);
}

static bool same_word(const char *a, const char *b) {
    return strcmp(a ? a : "", b ? b : "") == 0;
}

bool same_problem(const workload *a, const workload *b) {
    return same_word(a->program, b->program) && same_word(a->option, b->option);
}

/* wsf's versions of a problem share its serial twin and its peers. */
static bool same_configuration(configuration a, configuration b) {
    bool is_wsf = a.who != SERIAL && !is_peer(a.who);
    return a.who == b.who && a.workers == b.workers && a.mode == b.mode &&
           (is_wsf ? a.load == b.load
                   : same_problem(a.load, b.load) &&
                         same_word(a.load->peer_version, b.load->peer_version));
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

estimate estimate_of(const trial *of, measure what) {
    sample taken = {of->status == TRIAL_OK ? (size_t)of->count : 0, (double *)of->samples[what]};
    return (estimate){sample_median(taken), sample_spread(taken)};
}
