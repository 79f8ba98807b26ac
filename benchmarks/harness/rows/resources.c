/* The rows about memory, and about what recording and analysis cost. */
#include "benchmarks/harness/rows/query.h"

static const double megabyte = 1e6;

static quantity peak_of(const trial *what) {
    return scaled(measured(what, PEAK_BYTES), 1 / megabyte, " MB");
}

void memory(const context *in) {
    const entry *small = &catalogue[FIB_27];
    const entry *large = &catalogue[FIB_40];
    FOR_EACH_POLICY(policy) {
        quantity before = peak_of(run(in, small, policy, in->chosen->workers, RUN_PLAIN));
        quantity after = peak_of(run(in, large, policy, in->chosen->workers, RUN_PLAIN));
        report(in, after, (target){BELOW, 8}, "%s, %s", large->is.title, runner_title(policy));
        report(in, ratio(after, before), (target){AT_MOST, 1.15},
               "%.0f million forks over %.1f million, %s", forks_of(large) / 1e6,
               forks_of(small) / 1e6, runner_title(policy));
    }
}

void recording(const context *in) {
    const entry *small = &catalogue[FIB_32];
    const entry *large = &catalogue[FIB_35];
    double forks = forks_of(large);
    FOR_EACH_POLICY(policy) {
        const char *title = runner_title(policy);
        const trial *plain = run(in, large, policy, 1, RUN_PLAIN);
        const trial *recorded = run(in, large, policy, 1, RUN_RECORDED);
        const trial *shorter = run(in, small, policy, 1, RUN_RECORDED);
        quantity added =
            difference(measured(recorded, PROCESS_SECONDS), measured(plain, PROCESS_SECONDS));
        quantity in_run = difference(measured(recorded, SECONDS), measured(plain, SECONDS));
        report(in, scaled(in_run, 1e9 / forks, " ns"), (target){AT_MOST, 40},
               "time added to a fork, inside wsf_run, %s", title);
        report(in, scaled(added, 1e9 / forks, " ns"), (target){AT_MOST, 40},
               "the same for the whole process, %s", title);
        report(in, scaled(measured(recorded, TRACE_BYTES), 1 / forks, " bytes"),
               (target){AT_MOST, 32}, "trace for a fork, %s", title);
        report(in, ratio(peak_of(recorded), peak_of(shorter)), (target){AT_MOST, 1.15},
               "peak memory, %.0f million forks over %.1f million, %s", forks / 1e6,
               forks_of(small) / 1e6, title);
    }
}

void analysis(const context *in) {
    const entry *sizes[] = {&catalogue[FIB_27], &catalogue[FIB_32]};
    const trial *analyzed[2];
    double millions[2];
    for (int i = 0; i < 2; i++) {
        run(in, sizes[i], FUTURE_FIRST, in->chosen->workers, RUN_RECORDED);
        analyzed[i] = run(in, sizes[i], FUTURE_FIRST, in->chosen->workers, RUN_ANALYZE);
        millions[i] = (3 * forks_of(sizes[i]) + 1) / 1e6;
    }
    quantity time = scaled(measured(analyzed[1], SECONDS), 1, " s");
    quantity growth = ratio(time, measured(analyzed[0], SECONDS));
    report(in, time, (target){AT_MOST, 5}, "time, %.1f million strands", millions[1]);
    report(in, peak_of(analyzed[1]), (target){AT_MOST, 1000}, "peak memory, %.1f million strands",
           millions[1]);
    report(in, scaled(growth, millions[0] / millions[1], "x"), (target){AT_MOST, 1.25},
           "time for a strand, over that at %.2f million", millions[0]);
}
