/* Samples real programs, and reads the samples back. */
#include "instrument/trace/samples/samples.h"
#include "instrument/trace/trace.h"
#include "tests/instrument/trace/symbols/marks.h"
#include "tests/support/platform.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define SOURCE SOURCE_DIR "/tests/instrument/inprocess/sampler/sampled_fixture.c"
#define FIXTURE BUILD_DIR "/tests/instrument/inprocess/sampler/sampled_fixture"

static code_map map;
static sampled_run run;

static void forget(void) {
    samples_free(&run);
    code_map_free(&map);
}

static bool try_sampling(const char *settings, const char *program, const char *mode,
                         problem *why) {
    forget();
    sample_setting setting = sample_setting_clock(250000, "samples");
    outcome ran = shell("rm -f samples; WSF_SAMPLES='%s' %s %s %s",
                        sample_setting_write(&setting).text, settings, program, mode);
    assert_succeeded(ran);
    return samples_read(scratch_path("samples"), &map, &run, why);
}

static void sample(const char *settings, const char *program, const char *mode) {
    problem why;
    ck_assert_msg(try_sampling(settings, program, mode, &why), "%s", why.text);
}

/* The line with the most weight among the running samples, or the blocked ones. */
static const site_name *heaviest(bool blocked) {
    uint64_t *weights = kept_zeroed(map.line_count * sizeof *weights);
    const site_name *found = NULL;
    for (const sample_point *point = run.points; point < run.points + run.count; point++) {
        uint32_t line = point->owner.line;
        if (point->blocked == blocked && line != NO_LINE) {
            weights[line] += point->weight;
            found = !found || weights[line] > weights[found - map.lines] ? &map.lines[line] : found;
        }
    }
    ck_assert_ptr_nonnull(found);
    return found;
}

static void expect_line(bool blocked, const char *function, const char *comment) {
    char label[128];
    snprintf(label, sizeof label, "%s (sampled_fixture.c:%u)", function,
             marked_line_of(SOURCE, comment));
    ck_assert_str_eq(heaviest(blocked)->label, label);
}

static void compile(const char *compiler) {
    outcome built = shell("%s -I" SOURCE_DIR "/include " SOURCE " -L" BUILD_DIR
                          "/lib -Wl,-rpath," BUILD_DIR "/lib -lwsf -o program",
                          compiler);
    assert_succeeded(built);
}

/* `make test` has time for the first few. */
enum { QUICK_COMPILERS = 2 };
static const char *const compilers[] = {
    "gcc -g -O2",
    "g++ -x c++ -g -O0",
    "g++ -x c++ -g -O3",
    "clang++ -x c++ -std=c++17 -g -O2",
    "clang -g -O0 -fno-PIE -no-pie",
    "gcc -g -O2 -flto",
};

START_TEST(time_in_a_library_goes_to_the_line_that_called_it) {
    bool is_cxx = strstr(compilers[_i], "c++");
    compile(compilers[_i]);
    sample("WSF_WORKERS=2", "./program", "library");
    expect_line(false, "library", is_cxx ? "/* in a header" : "/* in libc");
    sample("WSF_WORKERS=2", "./program", "sleep");
    expect_line(true, "sleeper", is_cxx ? "sleeps in a header" : "sleeps in libc");
    ck_assert_double_ge(run.absent, 40e6);
    if (is_cxx) {
        outcome stripped = shell("strip --strip-debug program");
        assert_succeeded(stripped);
        sample("WSF_WORKERS=1", "./program", "library");
        ck_assert_str_eq(heaviest(false)->function, "library(void*)");
        assert_contains(heaviest(false)->no_line, "-g");
    }
}
END_TEST

START_TEST(a_timer_stands_in_for_perf_event) {
    compile(compilers[0]);
    sample("WSF_WORKERS=2", "./program", "library timer");
    ck_assert_str_eq(run.source, "timer");
    expect_line(false, "library", "/* in libc");
}
END_TEST

START_TEST(no_system_call_is_interrupted) {
    sample("WSF_WORKERS=1", FIXTURE, _i ? "system-calls timer" : "system-calls");
    ck_assert_uint_gt(run.count, 0);
}
END_TEST

START_TEST(samples_fall_in_strands_on_any_number_of_workers) {
    const uint32_t workers = _i ? (uint32_t)platform_scaled(128, 8) : 2;
    char settings[64];
    snprintf(settings, sizeof settings, "WSF_TRACE=run.wsf WSF_WORKERS=%u", workers);
    sample(settings, FIXTURE, "wide");
    trace recorded;
    problem why;
    ck_assert_msg(trace_read(scratch_path("run.wsf"), TRACE_EVERYTHING, &recorded, &why), "%s",
                  why.text);
    ck_assert_uint_eq(run.workers, workers);
    ck_assert_double_le(run.busy, run.elapsed * workers);
    size_t in_tail = 0;
    size_t agreeing = 0;
    for (const sample_point *point = run.points; point < run.points + run.count; point++) {
        ck_assert(point->busy_workers >= 1 && point->busy_workers <= workers);
        const char *function =
            point->owner.line == NO_LINE ? NULL : map.lines[point->owner.line].function;
        if (function && strcmp(function, "library") == 0) {
            strand_id strand = sample_strand(point, &recorded.plan);
            in_tail++;
            agreeing += strand == dag_last_strand(&recorded.graph, 0);
        }
    }
    ck_assert_uint_gt(agreeing, in_tail / 2);
    trace_free(&recorded);
}
END_TEST

START_TEST(asking_for_the_workers_id_is_the_programs_time) {
    sample("WSF_WORKERS=1", FIXTURE, "asks");
    size_t in_wsf = 0;
    for (size_t i = 0; i < run.count; i++) {
        in_wsf += run.points[i].owner.in_wsf && run.points[i].owner.line != NO_LINE;
    }
    ck_assert_uint_gt(run.count, 0);
    ck_assert_uint_le(in_wsf, run.count / 4);
}
END_TEST

START_TEST(says_why_there_are_no_samples) {
    problem why;
    ck_assert(!try_sampling("WSF_WORKERS=1", FIXTURE, "exit", &why));
    assert_contains(why.text, "exited during a run");
    ck_assert(!try_sampling("", "true", "", &why));
    assert_contains(why.text, "no samples arrived");
    outcome ran = shell("WSF_SAMPLES=yes " FIXTURE " exit");
    ck_assert_int_ne(ran.status, 0);
    assert_contains(ran.err, "WSF_SAMPLES cannot be 'yes'");
}
END_TEST

START_TEST(a_file_that_is_cut_short_is_refused) {
    sample("WSF_WORKERS=1", FIXTURE, "sleep");
    long size = strtol(shell("wc -c <samples").out, NULL, 10);
    for (size -= 8; size >= 0; size -= 8 + size / 8) {
        problem why;
        forget();
        ck_assert_int_eq(truncate(scratch_path("samples"), size), 0);
        ck_assert(!samples_read(scratch_path("samples"), &map, &run, &why));
        assert_contains(why.text, "cut short");
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("sampler");
    TCase *tests = test_case(suite, "samples");
    tcase_add_checked_fixture(tests, NULL, forget);
    tcase_add_loop_test(tests, no_system_call_is_interrupted, 0, 2);
    tcase_add_test(tests, says_why_there_are_no_samples);
    tcase_add_test(tests, a_file_that_is_cut_short_is_refused);
    if (platform_under(UNDER_ANY_TOOL) || !platform_has_program("gcc")) {
        test_skip("lines", "they need gcc, and a library that a plain program can link");
        return suite;
    }
    tcase_add_loop_test(tests, samples_fall_in_strands_on_any_number_of_workers, 0, 2);
    tcase_add_test(tests, asking_for_the_workers_id_is_the_programs_time);
    tcase_add_test(tests, a_timer_stands_in_for_perf_event);
    int count =
        platform_size() == SIZE_QUICK ? QUICK_COMPILERS : sizeof compilers / sizeof *compilers;
    for (int i = 0; i < count; i++) {
        if (platform_has_program(compilers[i])) {
            tcase_add_loop_test(tests, time_in_a_library_goes_to_the_line_that_called_it, i, i + 1);
        } else {
            test_skip(compilers[i], "that compiler is not installed");
        }
    }
    return suite;
}
