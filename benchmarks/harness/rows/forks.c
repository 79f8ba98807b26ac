/* The rows about what a fork costs, in each of its forms. */
#include "benchmarks/harness/rows/query.h"

static target over_plain_calls(const entry *load, runner policy) {
    bool parent_first = policy == PARENT_FIRST;
    if (load == &catalogue[FIB_35_SCOPED]) {
        return (target){AT_MOST, parent_first ? 1.25 : 2.2};
    }
    return (target){AT_MOST, parent_first && load == &catalogue[FIB_35] ? 1.5 : 3};
}

void fork_cost(const context *in) {
    FOR_EACH(load, in, FORK_COST) {
        FOR_EACH_POLICY(policy) {
            const char *title = runner_title(policy);
            quantity time = time_of(in, load, policy, 1);
            if (load == &catalogue[FIB_35_CXX]) {
                report(in, ratio(time, time_of(in, &catalogue[FIB_35], policy, 1)),
                       (target){AT_MOST, 1.3}, "%s, %s, over a typed task", load->is.title, title);
                continue;
            }
            report(in, ratio(time, time_of(in, load, SERIAL, 1)), over_plain_calls(load, policy),
                   "%s, %s, over plain calls", load->is.title, title);
            if (load == &catalogue[FIB_35_CORE] || load == &catalogue[FIB_35_LIBRARY]) {
                report(in, ratio(time, time_of(in, load, RAYON, 1)), (target){BELOW, 1},
                       "%s, %s, over Rayon", load->is.title, title);
            }
        }
    }
}

void against_release(const context *in) {
    FOR_EACH(load, in, RELEASED) {
        FOR_EACH_POLICY(policy) {
            quantity released = measured(run(in, load, policy, 1, RUN_RELEASED), SECONDS);
            report(in, ratio(time_of(in, load, policy, 1), released),
                   load->traits & FORK_COST ? no_slower : (target){AT_MOST, 0.5}, "%s, %s",
                   load->is.title, runner_title(policy));
        }
    }
}

void groups(const context *in) {
    FOR_EACH_POLICY(policy) {
        quantity group = time_of(in, &catalogue[CHILDREN_GROUP], policy, 1);
        report(in, ratio(group, time_of(in, &catalogue[CHILDREN_HANDLES], policy, 1)), no_slower,
               "%s", runner_title(policy));
    }
}

void flat_loops(const context *in) {
    FOR_EACH(load, in, FLAT) {
        FOR_EACH_POLICY(policy) {
            quantity alone = time_of(in, load, policy, 1);
            report(in, ratio(time_of(in, load, policy, in->chosen->workers), alone),
                   (target){AT_MOST, 1.2}, "%s, %s", load->is.title, runner_title(policy));
        }
    }
}

void operation_costs(const context *in) {
    for (const operation *next = operations; next->title; next++) {
        FOR_EACH_POLICY(policy) {
            if (is_listed(in->chosen->workloads, next->load->is.program)) {
                time_of(in, next->load, policy, next->parallel ? in->chosen->workers : 1);
            }
        }
    }
}
