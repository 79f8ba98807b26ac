/* Sanitizers, Valgrind and gdb on a user's program, with the library as it is ordinarily built. */
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>

#define SUBJECT BUILD_DIR "/tests/tools/subject_fixture"
#define ANSWER "3586\n" /* 256 cells of 4 + (1 + 2 + 3 + 4), and two more */

static const char *const compilers[] = {"gcc", "clang"};
static const char *const policies[] = {"future-first", "parent-first"};

static void build_with(const char *compiler, const char *sanitizers) {
    outcome built = shell("%s -O1 -g -fsanitize=%s -fno-sanitize-recover=all -I'" SOURCE_DIR
                          "/include' '" SOURCE_DIR "/tests/tools/subject_fixture.c' -L'" BUILD_DIR
                          "/lib' -Wl,-rpath,'" BUILD_DIR "/lib' -lwsf -o subject",
                          compiler, sanitizers);
    assert_succeeded(built);
}

static outcome run(int policy, const char *command, const char *mode) {
    return shell("WSF_WORKERS=3 WSF_PIN=none WSF_POLICY=%s TSAN_OPTIONS=atexit_sleep_ms=0 %s %s",
                 policies[policy], command, mode);
}

static void assert_clean(int policy, const char *command) {
    outcome result = run(policy, command, "correct");
    assert_succeeded(result);
    ck_assert_msg(!*result.err, "%.2000s", result.err);
    ck_assert_str_eq(result.out, ANSWER);
}

static void assert_reports(outcome result, const char *fault, const char *function) {
    ck_assert_int_ne(result.status, 0);
    assert_contains(result.err, fault);
    assert_contains(result.err, function);
}

START_TEST(thread_sanitizer_reports_a_race_and_nothing_else) {
    build_with(compilers[_i], "thread");
    for (int policy = 0; policy < 2; policy++) {
        assert_clean(policy, "./subject");
        assert_reports(run(policy, "./subject", "race"), "data race", "subject");
    }
}
END_TEST

START_TEST(address_sanitizer_reports_an_overrun_and_nothing_else) {
    build_with(compilers[_i], "address,undefined -fno-sanitize=object-size");
    for (int policy = 0; policy < 2; policy++) {
        assert_clean(policy, "./subject");
        assert_clean(policy, "ASAN_OPTIONS=detect_stack_use_after_return=1 ./subject");
        assert_reports(run(policy, "./subject", "stack"), "stack-buffer-overflow", "subject");
    }
}
END_TEST

START_TEST(valgrind_reports_an_overrun_and_nothing_else) {
    const char *command = "valgrind -q --fair-sched=yes --error-exitcode=99 '" SUBJECT "'";
    assert_clean(_i, command);
    assert_reports(run(_i, command, "heap"), "Invalid write", "overrun_in_a_future");
}
END_TEST

START_TEST(a_backtrace_ends_cleanly_at_the_bottom_of_the_task) {
    outcome result = run(
        _i, "gdb -nx -batch -ex 'break overrun_in_a_future' -ex run -ex bt --args '" SUBJECT "'",
        "stack 2>&1");
    const char *backtrace = strstr(result.out, "\n#0 ");
    ck_assert_msg(backtrace, "%.2000s", result.out);
    assert_contains(backtrace, "overrun_in_a_future");
    assert_contains(backtrace, " in wsf_");
    ck_assert_msg(!strstr(backtrace, "??") && !strstr(backtrace, "Backtrace stopped") &&
                      !strstr(backtrace, "\n#10 "),
                  "%.2000s", backtrace);
}
END_TEST

START_TEST(another_architecture_stops_the_build) {
    outcome result = shell("echo '#include <wsf.h>' | clang --target=riscv64 -ffreestanding "
                           "-fsyntax-only -I'" SOURCE_DIR "/include' -xc -");
    ck_assert_int_ne(result.status, 0);
    assert_contains(result.err, "x86 and AArch64 only");
}
END_TEST

/* Whether the compiler is here, and its sanitizer can start on this kernel. */
static bool sanitizer_works(const char *compiler, const char *sanitizer) {
    char command[256];
    snprintf(command, sizeof command,
             "exec >/dev/null 2>&1; t=$(mktemp); trap 'rm -f $t' EXIT; "
             "echo 'int main(void) { return 0; }' | %s -fsanitize=%s -xc - -o $t && $t",
             compiler, sanitizer);
    return system(command) == 0; /* NOLINT(cert-env33-c): the names are fixed */
}

static void add_if(bool possible, TCase *tests, const TTest *test, int first, int end) {
    if (platform_under(UNDER_ANY_TOOL)) {
        test_skip(test->name, "this build of the library is itself under a tool");
    } else if (possible) {
        tcase_add_loop_test(tests, test, first, end);
    } else {
        test_skip(test->name, "a compiler or tool that it needs is missing or cannot run here");
    }
}

Suite *test_suite(void) {
    Suite *suite = suite_create("tools");
    TCase *tests = test_case(suite, "tools");
    for (int i = 0; i < 2; i++) {
        add_if(sanitizer_works(compilers[i], "thread"), tests,
               thread_sanitizer_reports_a_race_and_nothing_else, i, i + 1);
        add_if(sanitizer_works(compilers[i], "address"), tests,
               address_sanitizer_reports_an_overrun_and_nothing_else, i, i + 1);
    }
    add_if(platform_has_program("valgrind"), tests, valgrind_reports_an_overrun_and_nothing_else, 0,
           2);
    add_if(platform_has_program("gdb"), tests, a_backtrace_ends_cleanly_at_the_bottom_of_the_task,
           0, 2);
    add_if(platform_has_program("clang"), tests, another_architecture_stops_the_build, 0, 1);
    return suite;
}
