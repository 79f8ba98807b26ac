/* Timed simulation, and the figures made from it. */
#include "instrument/analysis/scaling/prediction.h"
#include "instrument/analysis/schedule/analysis.h"
#include "tests/support/dags/dags.h"
#include "tests/support/suite.h"

#include <string.h>

static simulation simulate(const dag *graph, simulation_settings settings) {
    simulation run;
    problem why;
    ck_assert_msg(simulation_run(graph, &settings, &run, &why), "%s", why.text);
    return run;
}

static dag random_dag(uint64_t seed, uint32_t forks) {
    program *code = program_generate((program_options){.seed = seed,
                                                       .forks = forks,
                                                       .shape = seed % SHAPE_COUNT,
                                                       .nested = seed % 3 == 0,
                                                       .blocks = 16});
    dag graph = dag_from_program(code, 1000);
    program_free(code);
    return graph;
}

START_TEST(free_steals_give_the_critical_path) {
    dag graph = dag_from_text("~10 a(~300) ~200 !a ~5 ; ~7");
    simulation one = simulate(&graph, (simulation_settings){1, policy_of(_i), 1, 0});
    simulation two = simulate(&graph, (simulation_settings){2, policy_of(_i), 1, 0});
    ck_assert_uint_eq(one.time_ns, 522);
    ck_assert_uint_eq(one.steals, 0);
    ck_assert_uint_eq(two.work_ns, 522);
    ck_assert_uint_eq(two.time_ns, 322);
    ck_assert_uint_eq(two.steals, 1);
    ck_assert_uint_eq(two.plan.start[2], 310);
    schedule_free(&one.plan);
    schedule_free(&two.plan);
    dag_free(&graph);
}
END_TEST

/* Each of P - 1 thieves hits the one victim once in P - 1 tries: one try's time to find the strand,
 * whatever P is, and one to take it. */
START_TEST(a_lone_strand_is_stolen_after_two_steal_costs_on_average) {
    enum { SEEDS = 2000, COST = 1000 };
    dag graph = dag_from_text("~1 a(~1000000) ~1 !a");
    double delay = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        simulation run =
            simulate(&graph, (simulation_settings){_i == 0 ? 2 : 64, WSF_FUTURE_FIRST, seed, COST});
        delay += (double)run.plan.start[1] / SEEDS;
        schedule_free(&run.plan);
    }
    ck_assert_double_eq_tol(delay, 2 * COST, 0.1 * COST);
    dag_free(&graph);
}
END_TEST

typedef struct {
    const dag *graph;
    const schedule *plan;
    uint64_t free_at[WSF_MAX_WORKERS];
} audit;

static bool starts_after(const audit *self, strand_id strand, strand_id earlier) {
    return self->plan->start[strand] >=
           self->plan->start[earlier] + dag_duration(self->graph, earlier);
}

static void audit_strand(void *context, uint32_t worker, strand_id strand) {
    audit *self = context;
    const dag *graph = self->graph;
    const dag_thread *thread = &graph->threads[graph->thread[strand]];
    strand_id before = strand == thread->first ? thread->parent : strand - 1;
    bool ordered = self->plan->start[strand] >= self->free_at[worker];
    if (before != DAG_NONE) {
        ordered = ordered && starts_after(self, strand, before) &&
                  (!dag_event_waits(graph->event[before]) ||
                   starts_after(self, strand, graph->target[before]));
    }
    if (!ordered) {
        ck_abort_msg("strand %u starts too soon", strand);
    }
    self->free_at[worker] = self->plan->start[strand] + dag_duration(graph, strand);
}

START_TEST(schedules_respect_the_dag_and_the_greedy_bound) {
    static const uint32_t worker_counts[] = {1, 2, 3, 8, 100, WSF_MAX_WORKERS};
    uint64_t steals = 0;
    for (uint64_t seed = 0; seed < 240; seed++) {
        dag graph = random_dag(seed, 150);
        uint32_t workers = worker_counts[seed / 8 % 6];
        uint64_t cost = _i == 0 ? 0 : 200;
        simulation run =
            simulate(&graph, (simulation_settings){workers, policy_of(seed / 4), seed, cost});
        problem why;
        ck_assert(
            schedule_walk(&graph, &run.plan, audit_strand, &(audit){&graph, &run.plan, {0}}, &why));
        analysis figures;
        ck_assert(analysis_run(&graph, &run.plan, NULL, &figures, &why));
        ck_assert_uint_eq(figures.steals, run.steals);
        ck_assert_uint_ge(run.time_ns, figures.nanoseconds.span);
        ck_assert_uint_ge(run.time_ns * workers, run.work_ns);
        /* A strand of no time takes 1 ns. */
        uint64_t span = figures.nanoseconds.span + figures.strands.span;
        ck_assert(cost > 0 || run.time_ns <= run.work_ns / workers + span);
        ck_assert(workers > 1 || figures.deviations.total == 0);
        steals += run.steals;
        analysis_free(&figures);
        schedule_free(&run.plan);
        dag_free(&graph);
    }
    ck_assert_uint_gt(steals, 1000);
}
END_TEST

START_TEST(the_seed_alone_decides_the_schedule) {
    dag graph = random_dag(1, 2000);
    simulation runs[3];
    for (int i = 0; i < 3; i++) {
        runs[i] = simulate(&graph, (simulation_settings){8, WSF_FUTURE_FIRST, i / 2, 100});
    }
    size_t bytes = graph.strand_count * sizeof(strand_id);
    ck_assert_int_eq(memcmp(runs[0].plan.order, runs[1].plan.order, bytes), 0);
    ck_assert_uint_eq(runs[0].time_ns, runs[1].time_ns);
    ck_assert_int_ne(memcmp(runs[0].plan.order, runs[2].plan.order, bytes), 0);
    for (int i = 0; i < 3; i++) {
        schedule_free(&runs[i].plan);
    }
    dag_free(&graph);
}
END_TEST

/* Played one by one, the idle workers' tries would number 10^12 here. */
START_TEST(idle_workers_cost_nothing) {
    dag graph = dag_from_text("~1000000000 a(~1000000000) ~1000000000 !a");
    simulation run =
        simulate(&graph, (simulation_settings){WSF_MAX_WORKERS, WSF_FUTURE_FIRST, 1, 1});
    ck_assert_uint_eq(run.time_ns / 1000, 2000000);
    schedule_free(&run.plan);
    dag_free(&graph);
}
END_TEST

START_TEST(predictions_equal_the_analysis_of_their_schedules) {
    static const uint32_t workers[] = {1, 4, 32};
    dag graph = random_dag((uint64_t)_i, 500);
    cache_geometry cache = cache_geometry_paper(4);
    simulation_settings settings = {0, policy_of(_i / SHAPE_COUNT), 7, 100};
    prediction points[3];
    problem why;
    ck_assert(predict(&graph, &settings, &cache, workers, 3, points, &why));
    for (int i = 0; i < 3; i++) {
        settings.workers = workers[i];
        simulation run = simulate(&graph, settings);
        analysis figures;
        ck_assert(analysis_run(&graph, &run.plan, &(analysis_options){.geometry = &cache}, &figures,
                               &why));
        ck_assert(points[i].has_misses);
        ck_assert_uint_eq(points[i].steals, figures.steals);
        ck_assert_uint_eq(points[i].deviations, figures.deviations.total);
        ck_assert_uint_eq(points[i].misses.level[CACHE_PAPER],
                          figures.model.parallel.level[CACHE_PAPER]);
        ck_assert_int_eq(prediction_extra_misses(&points[i], CACHE_PAPER),
                         figures.model.extra[CACHE_PAPER]);
        analysis_free(&figures);
        schedule_free(&run.plan);
    }
    ck_assert_double_eq(points[0].speedup, 1);
    ck_assert_double_gt(points[1].speedup, 1);
    dag_free(&graph);
}
END_TEST

START_TEST(an_impossible_worker_count_is_refused) {
    dag graph = dag_from_text("a()");
    simulation_settings settings = {_i * (WSF_MAX_WORKERS + 1), WSF_FUTURE_FIRST, 1, 1};
    simulation run;
    problem why;
    ck_assert(!simulation_run(&graph, &settings, &run, &why));
    ck_assert_ptr_nonnull(strstr(why.text, "1 to 1024"));
    dag_free(&graph);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("simulation");
    TCase *tests = test_case(suite, "simulation");
    tcase_add_loop_test(tests, free_steals_give_the_critical_path, 0, 2);
    tcase_add_loop_test(tests, a_lone_strand_is_stolen_after_two_steal_costs_on_average, 0, 2);
    tcase_add_loop_test(tests, schedules_respect_the_dag_and_the_greedy_bound, 0, 2);
    tcase_add_test(tests, the_seed_alone_decides_the_schedule);
    tcase_add_test(tests, idle_workers_cost_nothing);
    tcase_add_loop_test(tests, predictions_equal_the_analysis_of_their_schedules, 0,
                        2 * SHAPE_COUNT);
    tcase_add_loop_test(tests, an_impossible_worker_count_is_refused, 0, 2);
    return suite;
}
