#include "instrument/analysis/simulator/simulation.h"
#include "tests/support/basics/allocate.h"
#include "tests/support/dags/builder.h"
#include "tests/support/dags/dags.h"
#include "tests/support/dags/traces.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

START_TEST(strands_are_numbered_by_their_place) {
    /* root 0-5, a 6-8, b 9, the nested root 10-11, c 12, the second root 13 */
    dag graph = dag_from_text("a(b() +P) [c()] !a ?P !b ; ~1");
    enum { F = WSF_EVENT_FORK, T = WSF_EVENT_TOUCH, G = WSF_EVENT_GET, E = WSF_EVENT_END };
    const uint8_t events[] = {F, WSF_EVENT_RUN, T, G, T, E, F, WSF_EVENT_FULFILL, E, E, F, E, E, E};
    const uint32_t N = DAG_NONE;
    const strand_id targets[] = {6, 10, 8, 7, 9, N, 9, N, N, N, 12, N, N, N};
    const dag_thread threads[] = {{0, N, 0},  {6, 0, 0},   {9, 6, 0},
                                  {10, 1, 1}, {12, 10, 1}, {13, N, 2}};
    ck_assert_uint_eq(graph.strand_count, 14);
    ck_assert_mem_eq(graph.event, events, sizeof events);
    ck_assert_mem_eq(graph.target, targets, sizeof targets);
    ck_assert_mem_eq(graph.threads, threads, sizeof threads);
    ck_assert_uint_eq(graph.run_count, 3);
    ck_assert_uint_eq(graph.runs[0].end, 5);
    ck_assert_uint_eq(graph.runs[1].root, 3);
    ck_assert_uint_eq(graph.runs[1].end, 5);
    dag_free(&graph);
}
END_TEST

START_TEST(the_first_difference_is_where_the_programs_part) {
    dag one = dag_from_text("a() b() !a !b");
    dag same = dag_from_text("a(@1) b(~5) !a !b");
    dag swapped = dag_from_text("a() b() !b !a");
    dag longer = dag_from_text("a() b(c()) !a !b");
    ck_assert_uint_eq(dag_first_difference(&one, &same), DAG_NONE);
    ck_assert_uint_eq(dag_first_difference(&one, &swapped), 2);
    ck_assert_uint_eq(dag_first_difference(&one, &longer), 6);
    dag_free(&one);
    dag_free(&same);
    dag_free(&swapped);
    dag_free(&longer);
}
END_TEST

START_TEST(accesses_and_times_stay_with_their_strands) {
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    dag_build_access(builder, root, 63, 2);
    dag_handle child = dag_build_fork(builder, root);
    dag_build_access(builder, root, 640, 64);
    dag_build_access(builder, child, UINT64_MAX - 1, 100);
    dag_build_access(builder, root, 0, 0);
    dag_build_access(builder, root, 128, 1);
    dag_build_time(builder, child, (uint64_t)1 << 40);
    dag graph;
    problem why;
    ck_assert(dag_build_finish(builder, &graph, &why));
    ck_assert_str_eq(strand_lines(&graph, 0), "0 1");
    ck_assert_str_eq(strand_lines(&graph, 1), "10 2");
    ck_assert_str_eq(strand_lines(&graph, 2), "288230376151711743");
    ck_assert_uint_eq(dag_duration(&graph, dag_build_strand(builder, child, 0)), (uint64_t)1 << 40);
    dag_build_free(builder);
    dag_free(&graph);
}
END_TEST

START_TEST(a_promise_must_be_fulfilled_exactly_once) {
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    dag_handle promise = dag_build_promise(builder);
    for (int i = 0; i < 2 * _i; i++) {
        dag_build_fulfill(builder, root, promise);
    }
    dag_build_touch(builder, root, promise);
    dag graph;
    problem why;
    ck_assert(!dag_build_finish(builder, &graph, &why));
    assert_contains(why.text, _i ? "twice" : "nobody");
    dag_build_free(builder);
}
END_TEST

START_TEST(depth_needs_no_stack) {
    const uint32_t depth = 300000;
    dag_builder *builder = dag_build_begin();
    dag_handle thread = dag_build_root(builder);
    for (uint32_t i = 0; i < depth; i++) {
        dag_handle child = dag_build_fork(builder, thread);
        dag_build_touch(builder, thread, child);
        thread = child;
    }
    dag graph;
    problem why;
    ck_assert(dag_build_finish(builder, &graph, &why));
    ck_assert_uint_eq(graph.threads[depth].parent, 3 * (uint64_t)(depth - 1));
    dag_build_free(builder);
    dag_free(&graph);
}
END_TEST

typedef struct {
    uint32_t *place;
    uint32_t count;
} visits;

static void note_visit(void *context, uint32_t worker, strand_id strand) {
    (void)worker;
    visits *seen = context;
    seen->place[strand] = ++seen->count;
}

static bool follows_its_predecessors(const dag *graph, const uint32_t *place, strand_id s) {
    unsigned event = graph->event[s];
    if (event == WSF_EVENT_END) {
        const dag_run *run = &graph->runs[graph->threads[graph->thread[s]].run];
        strand_id caller = graph->threads[run->root].parent;
        return caller == DAG_NONE || place[s] < place[caller + 1];
    }
    return place[s] < place[s + 1] &&
           (!dag_event_spawns(event) || place[s] < place[graph->target[s]]) &&
           (!dag_event_waits(event) || place[graph->target[s]] < place[s + 1]);
}

START_TEST(a_walk_respects_edges_and_workers) {
    program *code = program_generate((program_options){.seed = _i, .forks = 200, .nested = true});
    dag graph = dag_from_program(code, 2000);
    simulation run;
    problem why;
    ck_assert(
        simulation_run(&graph, &(simulation_settings){2 + _i, 1 + _i % 2, 1, 50}, &run, &why));
    visits seen = {allocate_zeroed(graph.strand_count, sizeof(uint32_t)), 0};
    ck_assert(schedule_walk(&graph, &run.plan, note_visit, &seen, &why));
    bool ordered = seen.count == graph.strand_count;
    for (uint32_t w = 0; w < run.plan.workers; w++) {
        for (uint32_t i = run.plan.first[w]; i < run.plan.first[w + 1]; i++) {
            const strand_id *at = &run.plan.order[i];
            ordered &= follows_its_predecessors(&graph, seen.place, *at) &&
                       (i == run.plan.first[w] || seen.place[at[-1]] < seen.place[*at]);
        }
    }
    ck_assert(ordered);
    free(seen.place);
    schedule_free(&run.plan);
    dag_free(&graph);
    program_free(code);
}
END_TEST

START_TEST(a_walk_finds_a_cycle) {
    static const struct {
        const char *text;
        strand_id sequence[5];
        uint16_t worker_of[5];
        bool possible;
    } cases[] = {
        {"a() !a", {0, 3, 1, 2}, {0}, true},           {"a() !a", {0, 1, 2, 3}, {0}, false},
        {"a() !a", {3, 0, 1, 2}, {0}, false},          {"a() !a", {3, 0, 1, 2}, {0, 0, 0, 1}, true},
        {"a() !a", {2, 3, 0, 1}, {0, 0, 1, 1}, false}, {"[a()]", {0, 2, 3, 4, 1}, {0}, true},
        {"[a()]", {0, 2, 3, 1, 4}, {0}, false},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        dag graph = dag_from_text(cases[i].text);
        schedule plan;
        problem why;
        ck_assert(schedule_init(&plan, &graph, 2, WSF_FUTURE_FIRST, false));
        schedule_assign(&plan, graph.strand_count, cases[i].sequence, cases[i].worker_of);
        ck_assert_msg(schedule_walk(&graph, &plan, NULL, NULL, &why) == cases[i].possible, "%zu",
                      i);
        schedule_free(&plan);
        dag_free(&graph);
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("dag");
    TCase *all = test_case(suite, "dag");
    tcase_add_test(all, strands_are_numbered_by_their_place);
    tcase_add_test(all, the_first_difference_is_where_the_programs_part);
    tcase_add_test(all, accesses_and_times_stay_with_their_strands);
    tcase_add_loop_test(all, a_promise_must_be_fulfilled_exactly_once, 0, 2);
    tcase_add_test(all, depth_needs_no_stack);
    tcase_add_loop_test(all, a_walk_respects_edges_and_workers, 0, 12);
    tcase_add_test(all, a_walk_finds_a_cycle);
    return suite;
}
