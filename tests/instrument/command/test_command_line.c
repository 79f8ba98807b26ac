/* The frame that all the commands share, and `wsf doctor`. */
#include "tests/instrument/command/compare/subject.h"
#include "tests/support/suite.h"

#include <wsf.h>

START_TEST(every_command_has_help) {
    outcome run =
        shell("for name in $(" WSF_COMMAND " --help | sed -n 's/^  \\([a-z]*\\) .*/\\1/p');"
              "do " WSF_COMMAND " $name --help >help || exit; head -n 1 help; done");
    assert_succeeded(run);
    assert_contains(run.out, "Usage: wsf compare ");
    assert_contains(run.out, "Usage: wsf doctor ");
    ck_assert_str_eq(shell(WSF_COMMAND " --version").out, "wsf " WSF_VERSION "\n");
}
END_TEST

static const struct {
    const char *arguments;
    const char *message;
} mistakes[] = {
    {"", "Usage: wsf COMMAND"},
    {"comprae", "no command 'comprae'"},
    {"compare", "name the program"},
    {"compare --run 3 x", "compare has no option --run;"},
    {"compare --runs", "--runs needs a value"},
    {"compare --runs --json x", "--runs needs a value"},
    {"compare --runs=0 x", "--runs cannot be '0': it accepts a whole number from 1 to 1000"},
    {"compare --runs 2x x", "--runs cannot be '2x'"},
    {"compare --json=1 x", "--json takes no value"},
    {"compare --json --csv x", "choose one"},
    {"compare --workers 0 x", "from 1 to 1024"},
    {"compare --workers 1025 x", "from 1 to 1024"},
    {"compare --workers 1,,2 x", "--workers cannot be"},
    {"compare --workers 4-2 x", "--workers cannot be"},
    {"compare --workers 2,...,8 x", "--workers cannot be"},
    {"compare --workers 2,4,... x", "--workers cannot be"},
    {"compare --events , x", "--events cannot be"},
    {"compare --cache-lines 0 x", "--cache-lines"},
    {"compare --html file -- x ./file", "--html would replace"},
    {"compare --timeout 0 x", "--timeout cannot be '0': it accepts seconds above 0"},
    {"compare --budget 3m x", "--budget cannot be '3m'"},
    {"compare x :::", "::: stands between two programs"},
    {"compare x ::: y ::: z", "::: stands between two programs"},
    {"compare --model-program m x ::: y", "--model-program twice"},
    {"compare --html file x ::: ./file", "--html would replace"},
    {"compare -z x", "compare has no option -z;"},
    {"export --format csv file -o", "--output needs a value"},
    {"export --format csv -o=file file", "would replace the trace"},
    {"analyze --html ./file file", "--html would replace"},
    {"doctor x", "unexpected argument 'x'"},
};

START_TEST(a_mistake_is_named) {
    outcome run = shell("touch file; " WSF_COMMAND " %s", mistakes[_i].arguments);
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, mistakes[_i].message);
    ck_assert_str_eq(run.out, "");
}
END_TEST

static const char *const lists[][2] = {{"' 3, 2 ,3'", "1 2 3 "},
                                       {"2-4", "1 2 3 4 "},
                                       {"1,2,...,8", "1 2 4 8 "},
                                       {"1,3,...,7", "1 3 5 7 "}};

START_TEST(worker_lists_are_tolerant) {
    outcome run = shell(COMPARE " --recordings 0 --csv --workers %s " SUBJECT
                                " | grep ^future | cut -d, -f2 | tr '\\n' ' '",
                        lists[_i][0]);
    ck_assert_str_eq(run.out, lists[_i][1]);
}
END_TEST

START_TEST(a_full_standard_output_is_a_failure) {
    outcome run = shell(WSF_COMMAND " --help >/dev/full");
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, "cannot write standard output");
}
END_TEST

START_TEST(the_doctor_accounts_for_every_event) {
    outcome run = shell("WSF_WORKERS=3 WSF_PIN=none " WSF_COMMAND " doctor | tr -s ' '");
    assert_contains(run.out, "\n workers 3\n");
    assert_contains(run.out, "\n pinning off");
    ck_assert_msg(strstr(run.out, "\n PAPI_L1_DCM works") ||
                      (strstr(run.out, "\n PAPI_L1_DCM unavailable") && strstr(run.out, "Cause: ")),
                  "%s", run.out);
    run = shell("WSF_POLICY=both " WSF_COMMAND " doctor");
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, "WSF_POLICY");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("command line");
    TCase *tests = test_case(suite, "command line");
    tcase_add_test(tests, every_command_has_help);
    tcase_add_loop_test(tests, a_mistake_is_named, 0, sizeof mistakes / sizeof mistakes[0]);
    tcase_add_loop_test(tests, worker_lists_are_tolerant, 0, sizeof lists / sizeof lists[0]);
    tcase_add_test(tests, a_full_standard_output_is_a_failure);
    tcase_add_test(tests, the_doctor_accounts_for_every_event);
    return suite;
}
