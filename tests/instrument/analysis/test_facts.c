/* What holds of every run, on simulated schedules and on the real runtime's. */
#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/simulator/simulation.h"
#include "tests/instrument/analysis/scripted.h"
#include "tests/instrument/analysis/tangle.h"
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <inttypes.h>
#include <stdlib.h>

#define EXPECT(fact) ck_assert_msg(fact, "seed %" PRIu64 ": %s", seed, #fact)

static bool deviates(const analysis *figures, strand_id strand) {
    return figures->marks[strand] != DEVIATION_NONE;
}

/* A fork's right child or its touch deviates only if that child was stolen, or a touch made by the
 * future thread deviates. The paper has no nested runs: a nested root's touches, and the return
 * from its run, count as the caller's. */
static bool deviations_form_chains(const trace *run, const analysis *figures) {
    const dag *graph = &run->graph;
    bool *excused = calloc(graph->thread_count, sizeof *excused);
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        wsf_event begun_by = strand_begun_by(graph, strand);
        if (begun_by == WSF_EVENT_FORK && schedule_victim(&run->plan, strand) >= 0) {
            excused[graph->thread[graph->target[strand - 1]]] = true;
        } else if ((dag_event_waits(begun_by) || begun_by == WSF_EVENT_RUN) &&
                   deviates(figures, strand)) {
            excused[graph->thread[strand]] = true;
        }
    }
    for (uint32_t nested = graph->run_count - 1; nested > 0; nested--) {
        thread_id root = graph->runs[nested].root;
        excused[graph->thread[graph->threads[root].parent]] |= excused[root];
    }
    bool holds = true;
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        bool of_a_fork =
            strand_begun_by(graph, strand) == WSF_EVENT_FORK || strand_is_touch(graph, strand);
        if (of_a_fork && deviates(figures, strand)) {
            holds &= excused[graph->thread[graph->target[strand - 1]]];
        }
    }
    free(excused);
    return holds;
}

static void expect_blame_to_add_up(const analysis *figures, uint64_t seed) {
    site_cost total = figures->costs.unattributed;
    for (uint32_t i = 0; i < figures->costs.site_count; i++) {
        total.steals += figures->costs.sites[i].steals;
        total.deviations += figures->costs.sites[i].deviations;
        total.extra_misses += figures->costs.sites[i].extra_misses;
    }
    EXPECT(total.steals == figures->steals);
    EXPECT(total.deviations == figures->deviations.total);
    EXPECT(total.extra_misses == figures->model.extra[CACHE_PAPER]);
}

/* Returns the deviations. */
static uint64_t expect_the_facts(const trace *run, program_options options) {
    uint64_t seed = options.seed;
    uint32_t lines = 1 + seed % 7;
    cache_geometry geometry = cache_geometry_paper(lines);
    analysis figures =
        analysis_of(run, (analysis_options){.geometry = &geometry, .keep_marks = true});
    uint64_t deviations = figures.deviations.total;
    bool future_first = figures.policy == WSF_FUTURE_FIRST;

    EXPECT(figures.model.extra[CACHE_PAPER] <= (int64_t)(lines * deviations));
    if (options.shape == SHAPE_FORK_JOIN && options.touch_all) {
        EXPECT(figures.bound == BOUND_FORK_JOIN);
    }
    if (figures.bound == BOUND_FORK_JOIN) {
        EXPECT(deviations <= 2 * figures.steals);
    }
    if (future_first && structure_holds(&figures.shape, CLASS_SINGLE_TOUCH)) {
        EXPECT(deviations_form_chains(run, &figures));
    }
    if (figures.bound != BOUND_GENERAL) {
        EXPECT(figures.costs.unattributed.deviations == 0);
    }
    EXPECT((deviations == 0) == (figures.steals == 0));
    expect_blame_to_add_up(&figures, seed);
    analysis_free(&figures);
    return deviations;
}

static program_options options_for(int shape, uint64_t seed, uint32_t forks) {
    return (program_options){.seed = seed,
                             .forks = forks,
                             .shape = shape,
                             .touch_all = seed / 2 % 2,
                             .nested = shape == SHAPE_ANY,
                             .blocks = 3 + seed % 11};
}

/* Frees the DAG. */
static uint64_t simulate(dag graph, program_options options, uint64_t steal_ns) {
    uint64_t seed = options.seed;
    simulation_settings settings = {2 + seed % 5 * 3, policy_of(seed), seed, steal_ns};
    simulation simulated;
    problem why;
    ck_assert_msg(simulation_run(&graph, &settings, &simulated, &why), "%s", why.text);
    trace run = {graph, simulated.plan, NULL};
    uint64_t deviations = expect_the_facts(&run, options);
    trace_free(&run);
    return deviations;
}

/* Unlike the programs, these mix nested runs and a thread's own promises into every class. */
START_TEST(hold_on_tangles) {
    size_t rounds = platform_size() == SIZE_LONG ? 50000 : platform_scaled(3000, 200);
    uint64_t deviations = 0;
    for (uint64_t seed = 0; seed < rounds; seed++) {
        deviations += simulate(tangle_generate(seed), (program_options){.seed = seed}, 1);
    }
    ck_assert_uint_gt(deviations, rounds);
}
END_TEST

START_TEST(hold_on_simulated_schedules) {
    size_t rounds = platform_size() == SIZE_LONG ? 3000 : platform_scaled(300, 40);
    uint64_t deviations = 0;
    for (uint64_t seed = 0; seed < rounds; seed++) {
        program_options options = options_for(_i, seed, 2 + seed % 97);
        program *code = program_generate(options);
        deviations += simulate(dag_from_program(code, 1000), options, seed % 3 * 200);
        program_free(code);
    }
    ck_assert_uint_gt(deviations, 2 * rounds);
}
END_TEST

START_TEST(hold_on_real_schedules) {
    for (uint64_t seed = 0; seed < (platform_size() == SIZE_LONG ? 40 : 4); seed++) {
        program_options options = options_for(_i, seed, 300);
        outcome ran =
            shell("WSF_TRACE=run.wsf WSF_WORKERS=%d WSF_POLICY=%s " BUILD_DIR
                  "/tests/random/program_fixture --seed %" PRIu64 " --forks %u "
                  "--shape %s --blocks %u --force-steal --naps 30 %s %s",
                  2 + (int)(seed % 3), wsf_policy_name(policy_of(seed)), seed, options.forks,
                  program_shape_name(options.shape), options.blocks,
                  options.touch_all ? "--touch-all" : "", options.nested ? "--nested" : "");
        assert_succeeded(ran);
        trace run;
        problem why;
        ck_assert_msg(trace_read(scratch_path("run.wsf"), TRACE_EVERYTHING, &run, &why), "%s",
                      why.text);
        EXPECT(run.graph.accesses != NULL);
        EXPECT(expect_the_facts(&run, options) > 0);
        trace_free(&run);
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("facts");
    TCase *tests = test_case(suite, "facts");
    tcase_add_loop_test(tests, hold_on_simulated_schedules, 0, SHAPE_COUNT);
    tcase_add_test(tests, hold_on_tangles);
    tcase_add_loop_test(tests, hold_on_real_schedules, 0, SHAPE_COUNT);
    return suite;
}
