/* The rows about whole programs: against the peers, their serial twins and themselves. */
#include "benchmarks/harness/rows/query.h"

static const char *workers_word(int workers) {
    return workers == 1 ? "worker" : "workers";
}

void times(const context *in) {
    FOR_EACH(load, in, SHOWN) {
        time_of(in, load, SERIAL, 1);
        FOR_EACH_POLICY(policy) {
            time_of(in, load, policy, in->chosen->workers);
        }
        fastest_peer(in, load, TBB, RAYON, in->chosen->workers);
    }
}

void speed_up(const context *in) {
    int workers = in->chosen->workers;
    FOR_EACH(load, in, SCALES) {
        FOR_EACH_POLICY(policy) {
            quantity alone = time_of(in, load, policy, 1);
            report(in, ratio(alone, time_of(in, load, policy, workers)),
                   workers == 2 ? (target){AT_LEAST, 1.85} : no_target, "%s, %s, %d workers",
                   load->is.title, runner_title(policy), workers);
        }
    }
}

void against_peers(const context *in) {
    int counts[] = {1, in->chosen->workers};
    FOR_EACH(load, in, WITH_PEERS) {
        for (const int *workers = counts; workers < counts + 2; workers++) {
            quantity time = time_of(in, load, FUTURE_FIRST, *workers);
            fastest best = fastest_peer(in, load, TBB, RAYON, *workers);
            report(in, ratio(time, best.time), no_slower, "%s, %d %s, over %s", load->is.title,
                   *workers, workers_word(*workers), best.title);
        }
    }
}

void without_cutoffs(const context *in) {
    int counts[] = {1, in->chosen->workers};
    FOR_EACH(load, in, WITH_PEERS | NO_CUTOFF) {
        for (const int *workers = counts; workers < counts + 2; workers++) {
            fastest best = fastest_peer(in, load, TBB, LLVM_OPENMP, *workers);
            report(in, ratio(best.time, time_of(in, load, FUTURE_FIRST, *workers)),
                   (target){AT_LEAST, 1.3}, "%s, %d %s, against %s", load->is.title, *workers,
                   workers_word(*workers), best.title);
        }
    }
}

void against_serial(const context *in) {
    FOR_EACH(load, in, COARSE) {
        quantity serial = time_of(in, load, SERIAL, 1);
        report(in, ratio(time_of(in, load, FUTURE_FIRST, 1), serial), (target){AT_MOST, 1.03}, "%s",
               load->is.title);
    }
}

void policies(const context *in) {
    int workers = in->chosen->workers;
    FOR_EACH(load, in, BOTH_POLICIES) {
        /* Those on one worker only fill the table of times. */
        time_of(in, load, SERIAL, 1);
        quantity future_first = time_of(in, load, FUTURE_FIRST, workers);
        FOR_EACH_POLICY(policy) {
            time_of(in, load, policy, 1);
            if (policy != FUTURE_FIRST) {
                report(in, ratio(time_of(in, load, policy, workers), future_first), no_target,
                       "%s, %s, %d workers", load->is.title, runner_title(policy), workers);
            }
        }
    }
}

void empty_run(const context *in) {
    int workers = in->chosen->workers;
    FOR_EACH(load, in, EMPTY) {
        quantity time = time_of(in, load, FUTURE_FIRST, workers);
        fastest best = fastest_peer(in, load, TBB, LLVM_OPENMP, workers);
        report(in, scaled(time, 1e9 / EMPTY_RUNS, " ns"), no_target, "one wsf_run, %d workers",
               workers);
        report(in, ratio(time, best.time), no_slower, "over a parallel region of %s", best.title);
    }
}

void oversubscribed(const context *in) {
    FOR_EACH(load, in, CROWDED) {
        const trial *two = run(in, load, FUTURE_FIRST, 2, RUN_ON_TWO_CPUS);
        const trial *eight = run(in, load, FUTURE_FIRST, 8, RUN_ON_TWO_CPUS);
        report(in, ratio(measured(eight, SECONDS), measured(two, SECONDS)), (target){AT_MOST, 1.3},
               "%s", load->is.title);
    }
}
