/* The rows about parallel loops. */
#include "benchmarks/harness/rows/query.h"

#include <math.h>

void even_loops(const context *in) {
    int workers = in->chosen->workers;
    FOR_EACH(load, in, EVEN_LOOP) {
        fastest best = fastest_peer(in, load, GNU_OPENMP, LLVM_OPENMP, workers);
        FOR_EACH_POLICY(policy) {
            report(in, ratio(time_of(in, load, policy, workers), best.time),
                   (target){AT_MOST, 1.25}, "%s, %s, over %s", load->is.title, runner_title(policy),
                   best.title);
        }
    }
}

void uneven_loop(const context *in) {
    int workers = in->chosen->workers;
    const entry *load = &catalogue[TRIANGLE];
    fastest best = fastest_peer(in, load, TBB, LLVM_OPENMP, workers);
    FOR_EACH(schedule, in, OPENMP_SCHEDULE) {
        fastest other = fastest_peer(in, schedule, GNU_OPENMP, LLVM_OPENMP, workers);
        best = isnan(best.time.value) || other.time.value < best.time.value ? other : best;
    }
    FOR_EACH_POLICY(policy) {
        report(in, ratio(time_of(in, load, policy, workers), best.time), no_slower, "%s, over %s",
               runner_title(policy), best.title);
    }
}

void loop_order(const context *in) {
    const entry *load = &catalogue[STENCIL_FOR];
    int workers = in->chosen->workers;
    quantity future_first = time_of(in, load, FUTURE_FIRST, workers);
    report(in, ratio(time_of(in, load, PARENT_FIRST, workers), future_first),
           (target){AT_MOST, 1.1}, "%s", load->is.title);
}
