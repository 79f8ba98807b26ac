/* What release 0.1.0 gave its users keeps working: programs built against its headers, the keys and
 * columns of its commands, and its reports. include/ is a copy of those headers, whose inline paths
 * are compiled into programs and so are ABI. Nothing in include/ or outputs/ is ever edited. */
#include "tests/support/tasks.h"

#define HERE SOURCE_DIR "/tests/released"
#define BUILT BUILD_DIR "/tests/released/programs"

START_TEST(the_headers_are_the_released_ones) {
    assert_succeeded(shell("cd '" HERE "' && sha256sum --check --quiet include.sha256 >&2"));
}
END_TEST

static const char *const programs[] = {"core", "typed", "loops", "cxx"};

static void run_on_several_workers(const char *headers, int index) {
    assert_succeeded(shell("for workers in 1 2 8; do WSF_POLICY=%s WSF_WORKERS=$workers "
                           "'" BUILT "/%s-%s' || exit; done",
                           wsf_policy_name(policy_of(index)), programs[row_of(index)], headers));
}

START_TEST(a_binary_built_against_the_release_runs) {
    run_on_several_workers("released", _i);
}
END_TEST

START_TEST(its_source_runs_when_built_again) {
    run_on_several_workers("current", _i);
}
END_TEST

START_TEST(objects_of_both_releases_exchange_typed_futures) {
    assert_holds_everywhere("'" BUILD_DIR "/tests/released/mixed'");
}
END_TEST

/* An observer sends every inline path to the library. */
START_TEST(such_a_binary_can_be_recorded) {
    assert_succeeded(shell("WSF_POLICY=%s WSF_WORKERS=2 WSF_TRACE=run.wsf '" BUILT
                           "/typed-released' && " WSF_COMMAND " analyze run.wsf",
                           wsf_policy_name(policy_of(_i))));
}
END_TEST

/* Keys may be added anywhere, and columns at the end. Any figure may be null on some machine. */
START_TEST(every_key_and_column_is_still_there) {
    assert_succeeded(shell("'" HERE "/list-keys' " WSF_COMMAND " '" BUILT "/measured-released'"));
    outcome lost =
        shell("for pinned in '" HERE "'/outputs/*.keys; do awk '"
              "  FILENAME == ARGV[1] { known[$1]; typed[$1, $2]; next }"
              "  { nullable = $2 == \"null\" || ($1, \"null\") in typed }"
              "  !($1 in known) && $1 !~ /(by_worker|counters\\[\\]\\.samples)\\[\\]$/ ||"
              "  $1 in known && !nullable && !(($1, $2) in typed) { print ARGV[1], $0 }"
              "' \"${pinned##*/}\" \"$pinned\" || exit; done; "
              "for pinned in '" HERE "'/outputs/*.columns; do case $(cat \"${pinned##*/}\"), in"
              "  \"$(cat \"$pinned\")\",*) ;; *) echo \"${pinned##*/}: $(cat \"$pinned\")\" ;; "
              "esac; done");
    assert_succeeded(lost);
    ck_assert_msg(!*lost.out, "lost, moved or of another type:\n%.1500s", lost.out);
}
END_TEST

/* The program here only hands over the line that the release wrote in the same configuration. */
START_TEST(a_report_of_version_1_is_read_whole) {
    outcome read = shell(
        "export STORED='" HERE "/outputs/report-version-1.jsonl'; " WSF_COMMAND
        " compare --json --workers 2 --runs 1 --recordings 0 --events page-faults -- sh -c '"
        "grep \"workers.: $WSF_WORKERS, .policy.: .$WSF_POLICY\" \"$STORED\" >>\"$WSF_REPORT\""
        "' >compared && "
        "figures='[.policy, .workers, .seconds, .steals, (.counters[] | .name, .source, .count)]'; "
        "jq -c \".results[] | $figures\" compared | sort >read && "
        "jq -c \"$figures\" \"$STORED\" | sort | diff - read >&2");
    assert_succeeded(read);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("released");
    TCase *tests = test_case(suite, "programs");
    start_quickly();
    tcase_add_test(tests, the_headers_are_the_released_ones);
    add_table_test(tests, a_binary_built_against_the_release_runs, COUNT(programs));
    add_table_test(tests, its_source_runs_when_built_again, COUNT(programs));
    tcase_add_test(tests, objects_of_both_releases_exchange_typed_futures);
    add_policy_test(tests, such_a_binary_can_be_recorded);
    if (!platform_has_program("jq")) {
        test_skip("outputs", "jq is not installed");
        return suite;
    }
    tests = test_case(suite, "outputs");
    tcase_add_test(tests, every_key_and_column_is_still_there);
    tcase_add_test(tests, a_report_of_version_1_is_read_whole);
    return suite;
}
