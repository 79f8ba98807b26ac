/* What `wsf compare` says of programs that it cannot measure, and what it leaves behind. */
#include "tests/instrument/command/compare/subject.h"
#include "tests/support/suite.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct {
    const char *arguments;
    const char *message;
} failures[] = {
    {SUBJECT " fail", "failed with exit status 3 under parent-first on 2 workers. Its standard "
                      "error ended:\n    subject: giving up\n"},
    {SUBJECT " crash", "crashed with signal 9 (Killed) under parent-first on 2 workers"},
    {"true", "true never called wsf under future-first on 1 worker;"},
    {SUBJECT " idle", "never called wsf_run under future-first on 1 worker"},
    {SUBJECT " workers", "fixes its own workers"},
    {SUBJECT " policy", "fixes its own policy: it did not keep to parent-first"},
    {SUBJECT " _exit", "no report arrived"},
    {SUBJECT " daemon", "no report arrived"},
    {SUBJECT " terminal", "stopped to use the terminal under future-first on 1 worker"},
    {"--timeout 0.05 sleep 100", "sleep was still running after 50.0 ms under future-first"},
    {"--prepare 'echo no data >&2; exit 4' " SUBJECT,
     "the --prepare command failed with exit status 4 under future-first on 1 worker. Its standard "
     "error ended:\n    no data\n"},
    {SUBJECT " ::: " SUBJECT " fail", "failed with exit status 3"},
    {"./missing", "cannot start ./missing: No such file"},
    {"'true; touch shell'", "cannot start true; touch shell"},
    {"--input missing " SUBJECT, "cannot read the input missing"},
    {"--input . " SUBJECT, "Is a directory"},
    {"--model-program ./missing " SUBJECT " log", "cannot start ./missing"},
    {"--html missing/page.html " SUBJECT " log", "cannot write missing/page.html"},
};

START_TEST(a_failure_is_named_and_leaves_nothing) {
    outcome run = shell("TMPDIR=. " COMPARE " %s", failures[_i].arguments);
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.err, failures[_i].message);
    ck_assert_str_eq(run.out, "");
    ck_assert_str_eq(shell("ls -A").out, "");
}
END_TEST

/* No file may grow past 512 KB, and the program writes 20 MB. */
START_TEST(only_the_tail_of_standard_error_is_kept) {
    outcome run =
        shell("ulimit -f 1000; " COMPARE
              " sh -c '{ head -c 20000000 /dev/zero; echo; echo last words; } >&2; exit 5'");
    assert_contains(run.err, "failed with exit status 5");
    assert_contains(run.err, "\n    last words\n");
}
END_TEST

START_TEST(inherited_variables_do_not_steer_the_runs) {
    assert_succeeded(shell("echo mine >trace; TMPDIR=. WSF_TRACE=trace WSF_REPORT=trace "
                           "WSF_REPLAY=trace WSF_WORKERS=2 WSF_POLICY=parent-first " WSF_COMMAND
                           " compare --runs 1 --events none " SUBJECT));
    ck_assert_str_eq(shell("ls -A; cat trace").out, "trace\nmine\n");
}
END_TEST

static pid_t start_hanging_comparison(void) {
    const char *folder = scratch_dir();
    pid_t command = fork();
    ck_assert_int_ge(command, 0);
    if (command == 0) {
        for (int number = 1; number < NSIG; number++) {
            signal(number, SIG_DFL);
        }
        if (chdir(folder) == 0 && setenv("TMPDIR", folder, 1) == 0) {
            execl(WSF_COMMAND, "wsf", "compare", "--html", "page.html", SUBJECT, "hang", NULL);
        }
        _exit(EXIT_FAILURE);
    }
    for (const char *pids = scratch_path("pids"); access(pids, F_OK) != 0; usleep(1000)) {
        ck_assert_int_eq(waitpid(command, NULL, WNOHANG), 0);
    }
    return command;
}

static const int signals[] = {SIGINT, SIGTERM, SIGHUP};

START_TEST(a_signal_leaves_no_child_and_no_file) {
    pid_t command = start_hanging_comparison();
    int status = 0;
    kill(command, signals[_i]);
    ck_assert_int_eq(waitpid(command, &status, 0), command);
    ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == signals[_i]);
    outcome left = shell("for pid in $(cat pids); do kill -0 $pid && echo alive; done; ls -A");
    ck_assert_str_eq(left.out, "pids\n");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("failures");
    TCase *tests = test_case(suite, "failures");
    tcase_add_loop_test(tests, a_failure_is_named_and_leaves_nothing, 0,
                        sizeof failures / sizeof failures[0]);
    tcase_add_test(tests, only_the_tail_of_standard_error_is_kept);
    tcase_add_test(tests, inherited_variables_do_not_steer_the_runs);
    tcase_add_loop_test(tests, a_signal_leaves_no_child_and_no_file, 0,
                        sizeof signals / sizeof signals[0]);
    return suite;
}
