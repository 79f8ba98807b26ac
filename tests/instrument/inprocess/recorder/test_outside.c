/* What the tools make of promises that a thread outside the runtime fulfills. */
#include "tests/support/dags/traces.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#define FIXTURE BUILD_DIR "/tests/instrument/inprocess/recorder/outside_fixture"
#define NOTE "fulfilled outside the runtime: 3."

static void assert_touches_are_kept(const char *name) {
    trace loaded;
    trace_expected(scratch_path(name), &loaded);
    const wsf_event calls[] = {WSF_EVENT_FORK, WSF_EVENT_GET, WSF_EVENT_TOUCH, WSF_EVENT_TOUCH,
                               WSF_EVENT_END,  WSF_EVENT_GET, WSF_EVENT_END};
    ck_assert_uint_eq(loaded.graph.strand_count, sizeof calls / sizeof *calls);
    for (strand_id s = 0; s < loaded.graph.strand_count; s++) {
        ck_assert_int_eq(dag_call(&loaded.graph, s), calls[s]);
    }
    ck_assert_uint_eq(loaded.graph.outside_touches, 3);
    trace_free(&loaded);
}

START_TEST(their_touches_are_recorded_and_reported) {
    const int workers[] = {1, 2, 8};
    /* With the meter too, the recorder is reached through the combined observer. */
    outcome recorded =
        shell("WSF_WORKERS=%d WSF_POLICY=%s WSF_TRACE=t.wsf %s " FIXTURE, workers[_i / 2],
              wsf_policy_name(1 + _i % 2), _i == 2 ? "WSF_REPORT=report.json" : "");
    assert_succeeded(recorded);
    assert_touches_are_kept("t.wsf");
    const char *figures = shell(WSF_COMMAND " analyze t.wsf --json").out;
    assert_contains(figures, "\"touches\": 4,");
    assert_contains(figures, "\"outside_touches\": 3,");
    assert_contains(figures, "\"fulfills\": 0,");
    assert_contains(figures, "\"structure\": \"fork-join\"");
}
END_TEST

START_TEST(each_tool_says_what_it_leaves_out) {
    assert_succeeded(shell("WSF_WORKERS=2 WSF_TRACE=t.wsf " FIXTURE));
    assert_contains(shell(WSF_COMMAND " analyze t.wsf | tr '\\n' ' '").out, NOTE);
    assert_contains(shell(WSF_COMMAND " simulate t.wsf --workers 3 -o s.wsf | tr '\\n' ' '").out,
                    NOTE);
    assert_touches_are_kept("s.wsf");
    ck_assert_str_eq(shell(WSF_COMMAND " export --format csv t.wsf | grep -c ,get,").out, "2\n");
    outcome replayed = shell("WSF_WORKERS=2 WSF_REPLAY=t.wsf " FIXTURE);
    ck_assert_int_ne(replayed.status, 0);
    assert_contains(replayed.err, "replay cannot steer that thread");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("outside promises");
    TCase *all = test_case(suite, "outside");
    tcase_add_loop_test(all, their_touches_are_recorded_and_reported, 0, 6);
    tcase_add_test(all, each_tool_says_what_it_leaves_out);
    return suite;
}
