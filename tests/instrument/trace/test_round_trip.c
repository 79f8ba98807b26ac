#include "instrument/analysis/cache/model.h"
#include "instrument/analysis/simulator/simulation.h"
#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/format/format.h"
#include "instrument/trace/reader/names.h"
#include "tests/support/dags/builder.h"
#include "tests/support/dags/dags.h"
#include "tests/support/dags/traces.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#define assert_same(one, other, field, count)                                                      \
    ck_assert_msg(memcmp((one)->field, (other)->field, (count) * sizeof *(one)->field) == 0, #field)

static void assert_survives(dag *graph, simulation_settings settings) {
    simulation run;
    problem why;
    trace back;
    ck_assert(simulation_run(graph, &settings, &run, &why));
    ck_assert_msg(trace_write(scratch_path("t"), graph, &run.plan, "./a b", &why), "%s", why.text);
    trace_expected(scratch_path("t"), &back);

    uint32_t count = graph->strand_count;
    ck_assert_uint_eq(dag_first_difference(graph, &back.graph), DAG_NONE);
    ck_assert_str_eq(back.command, "./a b");
    ck_assert(back.plan.simulated && back.plan.policy == settings.policy);
    ck_assert_uint_eq(back.plan.workers, settings.workers);
    assert_same(graph, &back.graph, site, count);
    assert_same(graph, &back.graph, threads, graph->thread_count);
    assert_same(&run.plan, &back.plan, first, settings.workers + 1);
    assert_same(&run.plan, &back.plan, order, count);
    assert_same(&run.plan, &back.plan, stolen_from, count);
    assert_same(&run.plan, &back.plan, rank, count);
    ck_assert(!graph->duration == !back.graph.duration);
    if (graph->duration && back.graph.duration) {
        assert_same(graph, &back.graph, duration, count);
        assert_same(&run.plan, &back.plan, start, count);
    }
    bool same_accesses = true;
    for (strand_id s = count; s-- > 0;) {
        same_accesses &= strand_digest(graph, s) == strand_digest(&back.graph, s);
    }
    ck_assert(same_accesses);
    trace_free(&back);
    schedule_free(&run.plan);
    dag_free(graph);
}

START_TEST(a_random_program_survives) {
    program *code = program_generate((program_options){
        .seed = _i, .forks = _i ? 20 * _i : 20000, .nested = true, .blocks = _i % 3 ? 0 : 50});
    dag graph = dag_from_program(code, _i % 4 == 1 ? 0 : 3000);
    assert_survives(&graph, (simulation_settings){_i == 5 ? 1024 : 1 + _i % 7, 1 + _i % 2, 1, 100});
    program_free(code);
}
END_TEST

START_TEST(several_runs_survive) {
    dag graph = dag_from_text("a(~9) !a ; ~4 ; b(+P) ~3 !P");
    assert_survives(&graph, (simulation_settings){2, WSF_PARENT_FIRST, 1, 1});
}
END_TEST

/* More blocks than the reader holds, with distances on both sides of the limit of a word. */
START_TEST(far_and_near_accesses_survive) {
    uint64_t state = 1;
    uint64_t address = 0;
    dag_builder *builder = dag_build_begin();
    dag_handle root = dag_build_root(builder);
    for (int strand = 0; strand < 60; strand++) {
        dag_handle child = dag_build_fork(builder, root);
        for (uint32_t left = random_below(&state, 20000); left; left--) {
            uint64_t bits = random_next(&state);
            uint64_t distance = (ACCESS_FAR - 1 + bits % 3) * (strand % 2 ? 1 : UINT64_MAX);
            address =
                strand % 3 == 0 ? bits : address + (strand % 3 == 1 ? bits % 9 - 4 : distance);
            if (strand % 4 == 0) {
                dag_build_access(builder, child, address, 1);
            } else if (strand % 4 == 1) { /* more sites than slots, and every shape */
                dag_build_probe(builder, child, (bits >> 8) % 1500, address,
                                (uint32_t)access_shape((bits >> 24) % 9, (bits >> 32) % 64 + 1));
            } else {
                dag_build_probe(builder, child, 7, address,
                                (uint32_t)access_shape(ACCESS_WRITE, 8));
            }
        }
    }
    dag graph;
    problem why;
    ck_assert(dag_build_finish(builder, &graph, &why));
    dag_build_free(builder);
    assert_survives(&graph, (simulation_settings){3, WSF_FUTURE_FIRST, 1, 1});
}
END_TEST

START_TEST(names_keep_their_places_beyond_the_budget) {
    name_table table = {.budget = 100};
    const uint64_t serials[] = {1, 2, 50, 1000000, 3, 70, 60, ((uint64_t)1 << 40) - 1};
    for (uint32_t i = 0; i < 32; i++) {
        uint32_t *place = name_place(&table, i / 16, serials[i % 8] * WSF_MAX_WORKERS + i / 8 % 2);
        ck_assert_uint_eq(*place, 0);
        *place = i + 1;
    }
    for (uint32_t i = 0; i < 32; i++) {
        ck_assert_uint_eq(*name_place(&table, i / 16, serials[i % 8] * WSF_MAX_WORKERS + i / 8 % 2),
                          i + 1);
    }
    name_table_free(&table);
}
END_TEST

/* Recorded from a random program on two workers. Never make this file again: a new version
 * of the format adds another. The counts are from the program's own log. */
START_TEST(the_stored_trace_of_version_1_stays_readable) {
    trace stored;
    trace_expected(SOURCE_DIR "/tests/instrument/trace/version-1.wsf", &stored);
    uint32_t counts[WSF_EVENT_END + 1] = {0};
    uint32_t steals = 0;
    for (strand_id s = 0; s < stored.graph.strand_count; s++) {
        counts[stored.graph.event[s]]++;
        steals += schedule_victim(&stored.plan, s) >= 0;
    }
    ck_assert_uint_eq(stored.graph.strand_count, 151);
    ck_assert_uint_eq(counts[WSF_EVENT_FORK], 40);
    ck_assert_uint_eq(counts[WSF_EVENT_TOUCH] + counts[WSF_EVENT_GET], 59);
    ck_assert_uint_eq(steals, 4);
    ck_assert(stored.plan.workers == 2 && !stored.plan.simulated && stored.plan.start);
    assert_contains(stored.command, "--seed 3 --forks 40 --nested --blocks 8");
    assert_contains(stored.graph.modules[0].path, "program_fixture");

    /* A cache that holds everything misses once for each of the program's blocks. */
    cache_geometry geometry = cache_geometry_paper(64);
    cache_misses misses;
    problem why;
    ck_assert(cache_model_order(&stored.graph, stored.plan.order, stored.graph.strand_count,
                                &geometry, &misses, NULL, &why));
    ck_assert_uint_eq(misses.level[CACHE_PAPER], 8);
    trace_free(&stored);
}
END_TEST

typedef struct {
    uint64_t accesses[ACCESS_ALLOCATE + 1];
    uint64_t bytes[ACCESS_ALLOCATE + 1];
    uint64_t without_site;
} kind_counts;

static void count_kinds(void *context, const memory_access *accesses, size_t count) {
    kind_counts *counts = context;
    for (size_t i = 0; i < count; i++) {
        counts->accesses[access_kind(accesses[i].shape)]++;
        counts->bytes[access_kind(accesses[i].shape)] += access_bytes(accesses[i].shape);
        counts->without_site += !accesses[i].site;
    }
}

static bool count_all(const dag *graph, kind_counts *counts, problem *why) {
    *counts = (kind_counts){0};
    bool read = true;
    for (strand_id s = 0; read && s < graph->strand_count; s++) {
        read = accesses_visit(graph->accesses, s, count_kinds, counts, why);
    }
    return read;
}

/* Recorded from inprocess/cc/objects_sample.c, whose source gives the counts. Never make it again.
 */
START_TEST(the_stored_trace_of_version_2_stays_readable) {
    trace stored;
    trace_expected(SOURCE_DIR "/tests/instrument/trace/version-2.wsf", &stored);
    ck_assert(stored.graph.strand_count == 4 && stored.plan.workers == 2 &&
              stored.plan.steals == 1);
    ck_assert_uint_ne(stored.graph.modules[0].bias, 0);
    kind_counts counts;
    ck_assert(count_all(&stored.graph, &counts, &(problem){""}));
    ck_assert_uint_eq(counts.accesses[ACCESS_WRITE], 3200 + 30 + 20);
    ck_assert_uint_eq(counts.bytes[ACCESS_WRITE], 3200 * 8 + 30 + 20);
    ck_assert_uint_eq(counts.accesses[ACCESS_WRITE | ACCESS_ATOMIC], 3200);
    ck_assert_uint_eq(counts.accesses[ACCESS_WRITE | ACCESS_ON_STACK], 40);
    ck_assert_uint_eq(counts.bytes[ACCESS_ALLOCATE], 3200);
    ck_assert_uint_eq(counts.without_site, 0);
    trace_free(&stored);
}
END_TEST

START_TEST(an_access_that_no_probe_could_make_is_refused) {
    const uint64_t shapes[] = {0,
                               access_shape(ACCESS_WRITE, 0),
                               access_shape(ACCESS_READ, 65),
                               access_shape(ACCESS_FREE, 1),
                               access_shape(ACCESS_ALLOCATE, ACCESS_MOST_ALLOCATED + 1),
                               access_shape(ACCESS_READ, 1)};
    dag_builder *builder = dag_build_begin();
    dag_build_probe(builder, dag_build_root(builder), 1, 4096, (uint32_t)shapes[_i]);
    dag graph;
    simulation run;
    problem why;
    ck_assert(dag_build_finish(builder, &graph, &why));
    dag_build_free(builder);
    graph.site_count -= _i == 5; /* a good shape, at a site that the summary lacks */
    ck_assert(
        simulation_run(&graph, &(simulation_settings){1, WSF_FUTURE_FIRST, 1, 1}, &run, &why));
    ck_assert(trace_write(scratch_path("t"), &graph, &run.plan, NULL, &why));
    schedule_free(&run.plan);
    dag_free(&graph);

    trace back;
    kind_counts counts;
    ck_assert(trace_read(scratch_path("t"), TRACE_EVERYTHING, &back, &why));
    ck_assert(!count_all(&back.graph, &counts, &why));
    assert_contains(why.text, "a block of accesses cannot be decoded");
    trace_free(&back);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("trace round trip");
    TCase *all = test_case(suite, "round trip");
    tcase_add_loop_test(all, a_random_program_survives, 0, 16);
    tcase_add_test(all, several_runs_survive);
    tcase_add_test(all, far_and_near_accesses_survive);
    tcase_add_test(all, names_keep_their_places_beyond_the_budget);
    tcase_add_test(all, the_stored_trace_of_version_1_stays_readable);
    tcase_add_test(all, the_stored_trace_of_version_2_stays_readable);
    tcase_add_loop_test(all, an_access_that_no_probe_could_make_is_refused, 0, 6);
    return suite;
}
