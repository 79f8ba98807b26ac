#include "tests/instrument/analysis/scripted.h"
#include "tests/support/suite.h"

typedef struct {
    trace run;
    analysis figures;
} blamed;

static blamed blame_of(const char *text, wsf_policy policy, const char *script) {
    blamed result = {.run = scripted_trace(text, 2, policy, script)};
    cache_geometry geometry = cache_geometry_paper(2);
    result.figures = analysis_of(&result.run, (analysis_options){.geometry = &geometry});
    return result;
}

static void blamed_free(blamed *result) {
    analysis_free(&result->figures);
    trace_free(&result->run);
}

/* expected.site is the fork's column in the text. */
static void expect_site(const blamed *result, uint32_t rank, site_cost expected) {
    ck_assert_uint_gt(result->figures.costs.site_count, rank);
    const site_cost *cost = &result->figures.costs.sites[rank];
    ck_assert_uint_eq(result->run.graph.sites[cost->site].address, expected.site);
    ck_assert_uint_eq(cost->steals, expected.steals);
    ck_assert_uint_eq(cost->deviations, expected.deviations);
    ck_assert_uint_eq(cost->longest_chain, expected.longest_chain);
    ck_assert_int_eq(cost->extra_misses, expected.extra_misses);
}

/* 2k + C - 1 misses in sequence, and (k + 1)(C + 1) - 1 after the steal. */
START_TEST(one_steal_bears_the_whole_chain) {
    blamed result = blame_of(CHAIN_3_2, WSF_FUTURE_FIRST, SCRIPT_ONE_STEAL);
    ck_assert_uint_eq(result.figures.model.sequential.level[CACHE_PAPER], 7);
    ck_assert_uint_eq(result.figures.model.parallel.level[CACHE_PAPER], 11);
    ck_assert_uint_eq(result.figures.costs.site_count, 1);
    expect_site(&result, 0, (site_cost){1, 1, 8, 8, 4});
    ck_assert_uint_eq(result.figures.costs.unattributed.deviations, 0);
    blamed_free(&result);
}
END_TEST

START_TEST(parent_first_has_no_chains) {
    blamed result = blame_of("a() b() !a c() !b d() !c !d", WSF_PARENT_FIRST, SCRIPT_ONE_STEAL);
    expect_site(&result, 0, (site_cost){1, 1, 2, 2, 0});
    ck_assert_uint_gt(result.figures.deviations.total, 2);
    ck_assert_uint_eq(result.figures.costs.unattributed.deviations,
                      result.figures.deviations.total - 2);
    blamed_free(&result);
}
END_TEST

START_TEST(misses_outrank_deviations) {
    blamed result =
        blame_of("a() !a b(@1 @2) @1 @2 !b", WSF_FUTURE_FIRST, "0 1<0 1* 0 0 1<0 0* 1*");
    expect_site(&result, 0, (site_cost){8, 1, 1, 1, 2});
    expect_site(&result, 1, (site_cost){1, 1, 2, 2, 0});
    blamed_free(&result);
}
END_TEST

START_TEST(a_steal_can_save_misses) {
    blamed result = blame_of("@1 a(@1) @2 @3 !a @1", WSF_FUTURE_FIRST, SCRIPT_ONE_STEAL);
    expect_site(&result, 0, (site_cost){4, 1, 2, 2, -1});
    ck_assert_int_eq(result.figures.model.extra[CACHE_PAPER], -1);
    blamed_free(&result);
}
END_TEST

START_TEST(a_stolen_waiter_goes_to_the_fork_of_its_producer) {
    blamed result = blame_of("a(+P) !P !a", WSF_FUTURE_FIRST, "0 1<0 1* 0 1<0 0* 1*");
    ck_assert_uint_eq(result.figures.costs.site_count, 1);
    expect_site(&result, 0, (site_cost){1, 2, 1, 1, 0});
    /* The thief had just run the waiter's predecessor, so its second steal is no deviation. */
    ck_assert_uint_eq(result.figures.deviations.stolen, 1);
    blamed_free(&result);
}
END_TEST

START_TEST(the_return_from_a_nested_run_is_a_touch) {
    blamed result = blame_of("[a()]", WSF_FUTURE_FIRST, "0 0 1<0 1* 0*");
    expect_site(&result, 0, (site_cost){2, 1, 2, 2, 0});
    blamed_free(&result);
}
END_TEST

START_TEST(a_chain_passes_through_a_nested_root) {
    blamed result = blame_of("a() b([!a]) !b", WSF_FUTURE_FIRST, SCRIPT_ONE_STEAL);
    expect_site(&result, 0, (site_cost){1, 1, 4, 4, 0});
    ck_assert_uint_eq(result.figures.costs.unattributed.deviations, 0);
    blamed_free(&result);
}
END_TEST

START_TEST(the_sites_of_one_line_count_as_one) {
    trace run = scripted_trace("a() !a b() !b", 2, WSF_FUTURE_FIRST, "0 1<0 1* 0 0 1<0 1* 0*");
    site_name one_line[8] = {0};
    ck_assert_uint_le(run.graph.site_count, 8);
    site_names names = {.count = run.graph.site_count, .sites = one_line};
    analysis figures = analysis_of(&run, (analysis_options){.names = &names});
    ck_assert_uint_eq(figures.costs.site_count, 1);
    ck_assert_uint_eq(figures.costs.sites[0].steals, 2);
    ck_assert_uint_eq(figures.costs.sites[0].deviations, 4);
    ck_assert_uint_eq(figures.costs.sites[0].longest_chain, 2);
    analysis_free(&figures);
    trace_free(&run);
}
END_TEST

/* Why the bound on extra misses allows one more cache for each run after the first. */
START_TEST(a_later_run_starts_cold_without_deviating) {
    blamed result = blame_of("@1 @2 a() @1 @2 @3 @4 !a; @3 @4", WSF_FUTURE_FIRST, "0 1<0 0* 1* 0*");
    ck_assert_uint_eq(result.figures.deviations.total, 1);
    ck_assert_int_eq(result.figures.model.extra[CACHE_PAPER], 4);
    ck_assert_int_eq(result.figures.costs.unattributed.extra_misses, 2);
    blamed_free(&result);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("blame");
    TCase *tests = test_case(suite, "chains");
    tcase_add_test(tests, one_steal_bears_the_whole_chain);
    tcase_add_test(tests, parent_first_has_no_chains);
    tcase_add_test(tests, misses_outrank_deviations);
    tcase_add_test(tests, a_steal_can_save_misses);
    tcase_add_test(tests, a_stolen_waiter_goes_to_the_fork_of_its_producer);
    tcase_add_test(tests, the_return_from_a_nested_run_is_a_touch);
    tcase_add_test(tests, a_chain_passes_through_a_nested_root);
    tcase_add_test(tests, the_sites_of_one_line_count_as_one);
    tcase_add_test(tests, a_later_run_starts_cold_without_deviating);
    return suite;
}
