#include "instrument/analysis/cache/model.h"
#include "tests/support/dags/traces.h"
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>

#define HERE SOURCE_DIR "/tests/instrument/inprocess/cc/"
#define SAMPLE " -D_GNU_SOURCE " HERE "accesses_sample.c "
#define LIBRARY " " HERE "accesses_library.c "

static const char *const compilers[][2] = {{"gcc", "g++"}, {"clang", "clang++"}};

static void succeed(const char *commands, const char *compiler) {
    outcome result = shell("set -e; wsf=" WSF_COMMAND "; compiler=%s; %s", compiler, commands);
    assert_succeeded(result);
    ck_assert_str_eq(result.err, "");
}

/* The distinct lines of each strand of the trace "t". */
static const char *lines_by_strand(void) {
    static char text[256];
    trace loaded;
    trace_expected(scratch_path("t"), &loaded);
    cache_geometry geometry = cache_geometry_paper(4096);
    int used = 0;
    for (strand_id s = 0; s < loaded.graph.strand_count && s < 20; s++) {
        cache_misses misses;
        problem why;
        ck_assert(cache_model_order(&loaded.graph, &s, 1, &geometry, &misses, NULL, &why));
        used += sprintf(text + used, "%u ", (unsigned)misses.level[CACHE_PAPER]);
    }
    trace_free(&loaded);
    return text;
}

static void assert_sample_counts(void) {
    succeed("./p; WSF_WORKERS=2 WSF_TRACE=t ./p", "");
    ck_assert_str_eq(lines_by_strand(), "100 100 20 31 41 2 8 1 9 0 0 0 0 ");
}

START_TEST(one_step_builds_a_program_whose_accesses_are_counted) {
    succeed("$wsf cc $compiler -O2 -flto -D_FORTIFY_SOURCE=2 -Werror" SAMPLE LIBRARY "-o p",
            compilers[_i][0]);
    assert_sample_counts();
    ck_assert_str_eq(shell("readelf -d p | grep -c tsan; nm p | grep -c fiber").out, "0\n0\n");

    /* The signal handler's own accesses may be left out, but no other may be disturbed. */
    succeed("WSF_WORKERS=1 WSF_TRACE=t ./p signals", "");
    ck_assert_str_eq(lines_by_strand(), "101 ");
}
END_TEST

START_TEST(a_signal_may_come_within_malloc_or_the_recorder) {
    succeed("$wsf cc $compiler -O1 -Werror -D_GNU_SOURCE " HERE "signals_sample.c -o p",
            compilers[_i][0]);
    /* The task's 100 lines and the handler's one. */
    succeed("WSF_WORKERS=1 WSF_TRACE=t timeout 60 ./p", "");
    ck_assert_int_eq(strtol(lines_by_strand(), NULL, 10), 101);
    succeed("WSF_WORKERS=1 WSF_TRACE=t timeout 60 ./p handler-first", "");
    ck_assert_int_eq(strtol(lines_by_strand(), NULL, 10), 101);
}
END_TEST

START_TEST(objects_and_shared_libraries_are_built_in_steps) {
    succeed("$wsf cc $compiler -Werror -c" SAMPLE "; $wsf cc $compiler -fPIC -shared" LIBRARY
            "-o libsum.so; $wsf cc $compiler accesses_sample.o ./libsum.so -o p",
            compilers[_i][0]);
    assert_sample_counts();
}
END_TEST

START_TEST(atomics_keep_their_meaning) {
    succeed("$wsf cc $compiler -Werror " HERE "atomics_sample.cpp -o p; ./p; WSF_TRACE=t ./p",
            compilers[_i][1]);
}
END_TEST

START_TEST(a_moved_copy_uses_its_own_files) {
    succeed("mkdir 'a b,c'; cp -RL " BUILD_DIR "/bin " BUILD_DIR "/lib " BUILD_DIR
            "/include 'a b,c'; 'a b,c/bin/wsf' cc -O1" SAMPLE LIBRARY "-o p",
            "");
    assert_contains(shell("ldd p").out, "a b,c/lib/libwsf.so");
    assert_sample_counts();
}
END_TEST

START_TEST(the_compilers_own_answers_come_through) {
    ck_assert_str_eq(shell(WSF_COMMAND " cc --version").out, shell("cc --version").out);
    outcome result = shell("echo 'int x = y;' >bad.c; " WSF_COMMAND " cc -c bad.c");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "bad.c:1");
    succeed("echo 'int main(void) { return 0; }' | $wsf cc -x c - -o cc; WSF_TRACE=t ./cc", "");
}
END_TEST

START_TEST(mistakes_are_named) {
    const char *cases[][2] = {
        {"", "Usage: wsf cc"},
        {"./absent-gcc-99 x.c", "cannot run ./absent-gcc-99"},
        {"./mock-cc x.c", "neither gcc nor clang"},
        {"-fsanitize=undefined,address x.c", "cannot be combined"},
    };
    shell("printf '#!/bin/sh\\n' >mock-cc; chmod +x mock-cc");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        outcome result = shell(WSF_COMMAND " cc %s", cases[i][0]);
        ck_assert_int_ne(result.status, 0);
        assert_contains(result.err, cases[i][1]);
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("wsf cc");
    TCase *all = test_case(suite, "cc");
    tcase_add_test(all, mistakes_are_named);
    if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
        test_skip("building with wsf cc", "its programs cannot use a sanitized libwsf");
        return suite;
    }
    for (int i = 0; i < 2; i++) {
        if (!platform_has_program(compilers[i][0]) || !platform_has_program(compilers[i][1])) {
            test_skip(compilers[i][1], "this compiler is not installed");
            continue;
        }
        tcase_add_loop_test(all, one_step_builds_a_program_whose_accesses_are_counted, i, i + 1);
        tcase_add_loop_test(all, a_signal_may_come_within_malloc_or_the_recorder, i, i + 1);
        tcase_add_loop_test(all, objects_and_shared_libraries_are_built_in_steps, i, i + 1);
        tcase_add_loop_test(all, atomics_keep_their_meaning, i, i + 1);
    }
    tcase_add_test(all, a_moved_copy_uses_its_own_files);
    tcase_add_test(all, the_compilers_own_answers_come_through);
    return suite;
}
