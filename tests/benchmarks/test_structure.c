/* Each workload is of the structure class that it is there to show. */
#include <stdio.h>

#include "tests/benchmarks/workloads.h"

START_TEST(the_class_is_the_same_under_both_policies) {
    write_inputs();
    for (int policy = 0; policy < COUNT(policies); policy++) {
        outcome run = shell("WSF_POLICY=%s WSF_WORKERS=2 WSF_TRACE=run.wsf " WORKLOADS
                            "%s &&" WSF_COMMAND " analyze --json run.wsf",
                            policies[policy], small_runs[_i].command);
        char wanted[64];
        snprintf(wanted, sizeof wanted, "\"structure\": \"%s\"", small_runs[_i].structure);
        assert_succeeded(run);
        assert_contains(run.out, wanted);
    }
}
END_TEST

#define SWEEPS WORKLOADS "stencil --size 999 --updates 2000"

START_TEST(a_loop_has_one_dag_on_any_workers_and_can_be_replayed) {
    outcome run = shell("export WSF_POLICY=%s; WSF_WORKERS=1 WSF_TRACE=one.wsf " SWEEPS
                        " && WSF_WORKERS=3 WSF_TRACE=three.wsf " SWEEPS " && WSF_WORKERS=3 "
                        "WSF_REPLAY=three.wsf " SWEEPS " && " WSF_COMMAND
                        " analyze --json --baseline one.wsf three.wsf",
                        policies[_i]);
    assert_succeeded(run);
    assert_contains(run.out, "\"forks\": 1536,");
    ck_assert_ptr_null(strstr(run.out, "\"deviations\": null"));
}
END_TEST

START_TEST(compare_gives_every_run_of_a_loop_the_same_pieces) {
    outcome run = shell(WSF_COMMAND " compare --workers 1,2 --runs 1 --events none -- " SWEEPS
                                    " | tr -s ' '");
    assert_contains(run.out, "\nforks 96 96 96 96\n");
    assert_contains(run.out, "fork-join; 96 forks");
}
END_TEST

START_TEST(check_tells_the_two_quicksorts_apart) {
    outcome kept =
        shell(WSF_COMMAND " check --require structured -- " WORKLOADS "quicksort --size 20");
    outcome broken = shell(WSF_COMMAND " check --require structured -- " WORKLOADS
                                       "quicksort --size 20 --use unstructured 2>&1");
    assert_succeeded(kept);
    ck_assert_int_eq(broken.status, 3);
    assert_contains(broken.out, "quicksort");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("workload structure");
    TCase *classes = test_case(suite, "classes");
    tcase_add_loop_test(classes, the_class_is_the_same_under_both_policies, 0, COUNT(small_runs));
    tcase_add_loop_test(classes, a_loop_has_one_dag_on_any_workers_and_can_be_replayed, 0,
                        COUNT(policies));
    tcase_add_test(classes, compare_gives_every_run_of_a_loop_the_same_pieces);
    tcase_add_test(classes, check_tells_the_two_quicksorts_apart);
    return suite;
}
