#include "instrument/analysis/schedule/baseline.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"
#include "instrument/analysis/simulator/sequential.h"
#include "instrument/base/policy.h"

static bool same_policies(const dag *graph, const schedule *plan, const trace *baseline) {
    for (uint32_t run = 0; run < graph->run_count; run++) {
        strand_id root = dag_first_strand(graph, graph->runs[run].root);
        if (strand_policy(graph, plan, root) !=
            strand_policy(&baseline->graph, &baseline->plan, root)) {
            return false;
        }
    }
    return true;
}

static bool refuse_policy(const schedule *plan, const trace *baseline, problem *why_not) {
    return problem_set(why_not,
                       "the policies differ: %s in the trace, %s in the baseline; record both "
                       "with the same WSF_POLICY",
                       policy_name(plan->policy), policy_name(baseline->plan.policy));
}

static bool refuse_dag(const dag *graph, const site_names *names, const trace *baseline,
                       strand_id difference, problem *why_not) {
    uint32_t site = difference < graph->strand_count ? graph->site[difference] : 0;
    bool named = names && site != 0;
    return problem_set(why_not,
                       "the DAGs differ (%u strands in the trace, %u in the baseline; first at "
                       "strand %u%s%.300s): the input was not the same, or what the program "
                       "forks depends on timing; `wsf analyze` without --baseline uses the "
                       "trace's own DAG",
                       graph->strand_count, baseline->graph.strand_count, difference,
                       named ? ", in " : "", named ? names->sites[site].label : "");
}

bool baseline_fits(const dag *graph, const schedule *plan, const site_names *names,
                   const trace *baseline, problem *why_not) {
    if (baseline->plan.workers > 1) {
        return problem_set(why_not, "the baseline ran on %u workers; record it with WSF_WORKERS=1",
                           baseline->plan.workers);
    }
    /* First, since another policy is often the cause of another DAG. */
    if (plan->policy != baseline->plan.policy) {
        return refuse_policy(plan, baseline, why_not);
    }
    strand_id difference =
        graph == &baseline->graph ? DAG_NONE : dag_first_difference(graph, &baseline->graph);
    if (difference != DAG_NONE) {
        return refuse_dag(graph, names, baseline, difference, why_not);
    }
    return same_policies(graph, plan, baseline) || refuse_policy(plan, baseline, why_not);
}

/* Appends to `order` the strands of `whole` that ran under `policy`. */
static void keep_policy(const dag *graph, const schedule *plan, wsf_policy policy,
                        const strand_id *whole, uint32_t *next_place, strand_id *order) {
    for (uint32_t i = 0; i < graph->strand_count; i++) {
        uint32_t runtime = graph->runs[strand_run(graph, whole[i])].runtime;
        if (plan->runtimes[runtime].policy == policy) {
            order[next_place[runtime]++] = whole[i];
        }
    }
}

/* The strands of a runtime are a range, and keep that range in the order. */
static bool compute_mixed(const dag *graph, const schedule *plan, strand_id *order, problem *why) {
    strand_id *whole = table_new(graph->strand_count, sizeof *whole);
    uint32_t *next_place = table_new(plan->runtime_count, sizeof *next_place);
    bool done = (whole && next_place) || table_no_memory(graph, why);
    for (uint32_t run = graph->run_count; done && run-- > 0;) {
        next_place[graph->runs[run].runtime] = dag_first_strand(graph, graph->runs[run].root);
    }
    for (wsf_policy policy = policy_at(0); done && policy < policy_at(POLICIES); policy++) {
        done = sequential_order(graph, policy, whole, why);
        if (done) {
            keep_policy(graph, plan, policy, whole, next_place, order);
        }
    }
    free(whole);
    free(next_place);
    return done;
}

bool baseline_compute(const dag *graph, const schedule *plan, strand_id *order, problem *why) {
    return plan->policy == WSF_POLICY_DEFAULT ? compute_mixed(graph, plan, order, why)
                                              : sequential_order(graph, plan->policy, order, why);
}
