#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

#define HERE SOURCE_DIR "/tests/instrument/command/check/"
#define SAMPLES BUILD_DIR "/tests/instrument/command/check/"
#define SAMPLE SAMPLES "races-gcc "
#define CHECK WSF_COMMAND " check --races "
#define PLAIN_PROGRAM BUILD_DIR "/tests/random/program_fixture"

enum { MOST_LINES = 1000 };

static const char *const builds[] = {SAMPLES "races-gcc", SAMPLES "races-clang"};

/* The lines of a sample whose comment at the end has these words. */
static void find_marked(const char *file, const char *words, bool lines[MOST_LINES]) {
    char mark[64];
    snprintf(mark, sizeof mark, " %s ", words);
    char *rest = strdup(file_text(file));
    char *text = rest;
    for (int number = 1; rest; number++) {
        const char *line = strsep(&rest, "\n");
        const char *comment = strstr(line, " /*");
        lines[number] = comment && strstr(comment, mark);
    }
    free(text);
}

static json_t *member(json_t *object, const char *first, const char *second) {
    return json_object_get(json_object_get(object, first), second);
}

static json_int_t line_of(json_t *site) {
    return json_integer_value(json_object_get(site, "line"));
}

static json_t *parsed(outcome result, int status) {
    ck_assert_msg(result.status == status, "exit status %d: %.900s%.900s", result.status,
                  result.out, result.err);
    json_t *report = json_loads(result.out, 0, NULL);
    ck_assert_msg(report, "not JSON: %.900s", result.out);
    return report;
}

static void assert_reports_marked(const char *build, const char *name) {
    outcome result = shell(CHECK "--json -- %s %s", build, name);
    json_t *report = parsed(result, 3);
    bool marked[MOST_LINES] = {0};
    bool reported[MOST_LINES] = {0};
    find_marked(HERE "races_sample.c", name, marked);
    size_t index;
    json_t *race;
    json_array_foreach(json_object_get(report, "races"), index, race) {
        reported[line_of(member(race, "first", "site"))] = true;
        reported[line_of(member(race, "second", "site"))] = true;
    }
    ck_assert_msg(memcmp(marked, reported, sizeof marked) == 0 && index == 1, "%s %s: %.1500s",
                  build, name, shell(CHECK "-- %s %s", build, name).out);
    json_decref(report);
}

static const char *const racy[] = {"global",
                                   "escaped",
                                   "wrong_order",
                                   "nested",
                                   "released",
                                   "loop",
                                   "strings",
                                   "heap",
                                   "free_first",
                                   "free_last",
                                   "local",
                                   "returned",
                                   "late",
                                   "vla",
                                   "unlocked",
                                   "read_lock",
                                   "beside_worker_data",
                                   "half_atomic",
                                   "counted",
                                   "crash",
                                   "allowed_less",
                                   "outside_early"};

START_TEST(a_race_is_reported_once_at_its_two_lines) {
    for (size_t i = 0; i < sizeof racy / sizeof *racy; i++) {
        assert_reports_marked(builds[_i], racy[i]);
    }
}
END_TEST

START_TEST(what_cannot_race_is_not_accused) {
    outcome result = shell(CHECK "-- %s add ordered neighbours reused new_frame synchronised "
                                 "reference_count outside add allowed",
                           builds[_i]);
    ck_assert_msg(result.status == 0, "%.1500s%.500s", result.out, result.err);
    assert_contains(result.out, "has no race on this input");
}
END_TEST

static void assert_site_is(json_t *site, const char *words) {
    bool marked[MOST_LINES] = {0};
    find_marked(HERE "races_sample.c", words, marked);
    ck_assert_msg(marked[line_of(site)], "line %d is not %s", (int)line_of(site), words);
}

START_TEST(the_report_names_the_accesses_the_object_and_the_fork) {
    static const char *const cases[][3] = {
        {"global", "Race on the global total (", "  write         add_again ("},
        {"counted", "Race on the global total (99 times)", "forked at     counted ("},
        {"heap", "Race on a block of 40 bytes from heap (", "at byte 8 (1 time)"},
        {"free_last", "Race with a free on a block of 40 bytes", "  free          discard ("},
        {"local", "Race on the local pair of local", "  read          take ("},
        {"returned", "may use the local lent of lend after that frame has returned", "  return  "},
        {"late", "of lend after that frame has returned", "forked at     lend ("},
        {"half_atomic", "the global flag", "  atomic write  raise_flag ("},
        {"outside_early", "the global total", "yet to fulfill its promise"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *text = shell(CHECK "-- %s %s", builds[_i], cases[i][0]).out;
        assert_contains(text, cases[i][1]);
        assert_contains(text, cases[i][2]);
    }
    json_t *report = parsed(shell(CHECK "--json -- %s escaped heap", builds[_i]), 3);
    json_t *races = json_object_get(report, "races");
    ck_assert_uint_eq(json_array_size(races), 2);
    assert_site_is(json_object_get(json_array_get(races, 0), "fork"), "the escaping fork");
    assert_site_is(json_object_get(json_array_get(races, 1), "fork"), "the fork");
    assert_site_is(member(json_array_get(races, 1), "object", "site"), "the allocation");
    json_decref(report);
}
END_TEST

START_TEST(races_and_a_class_are_checked_in_one_run) {
    outcome result = shell(CHECK "--require fork-join -- " SAMPLE "neighbours");
    assert_succeeded(result);
    assert_contains(result.out, "is fork-join");
    assert_contains(result.out, "has no race");
    static const struct {
        const char *name;
        bool met;
        size_t races;
    } cases[] = {{"global", true, 1}, {"new_frame", false, 0}, {"wrong_order", false, 1}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        json_t *report =
            parsed(shell(CHECK "--json --require fork-join -- " SAMPLE "%s", cases[i].name), 3);
        ck_assert(json_is_true(member(report, "structure", "met")) == cases[i].met);
        ck_assert(json_is_null(member(report, "structure", "offense")) == cases[i].met);
        ck_assert_uint_eq(json_array_size(json_object_get(report, "races")), cases[i].races);
        json_decref(report);
    }
}
END_TEST

static void assert_refused(outcome result, const char *reason) {
    ck_assert_msg(result.status == 1, "exit status %d: %.900s", result.status, result.out);
    ck_assert_str_eq(result.out, "");
    assert_contains(result.err, reason);
}

START_TEST(what_was_not_seen_whole_is_never_passed) {
    assert_refused(shell(CHECK "-- " SAMPLE "leave"), "exited during a wsf_run");
    assert_refused(shell(CHECK "-- " SAMPLE "add unknown"), "failed with exit status 1");
    assert_refused(shell(CHECK "--max-forks 1000 -- " SAMPLE "endless"), "limit of 1,000 forks");
    assert_refused(shell(CHECK "--max-memory 4M -- " SAMPLE "endless"), "limit of 4 MiB");
    assert_refused(shell(WSF_COMMAND " cc $(find " BUILD_DIR
                                     "/obj -name program_fixture.o) " BUILD_DIR
                                     "/obj/tests/support.a -o linked && " CHECK "-- ./linked"),
                   "has no task that was compiled with `wsf cc`");
    outcome crashed = shell(CHECK "-- " SAMPLE "crash");
    assert_contains(crashed.out, "has at least 1 race");
    assert_contains(crashed.err, "crashed with signal");
}
END_TEST

START_TEST(an_ordinary_build_is_refused) {
    assert_refused(shell(CHECK "-- " PLAIN_PROGRAM), "was not built with `wsf cc`");
    assert_refused(shell(CHECK "-- true"), "never called wsf");
}
END_TEST

START_TEST(a_class_is_not_looked_for_past_the_limit) {
    assert_refused(shell(WSF_COMMAND
                         " check --require structured --max-forks 2000 -- " PLAIN_PROGRAM
                         " --forks 2001"),
                   "limit of 2,000 forks");
}
END_TEST

START_TEST(a_task_that_spins_for_another_is_named) {
    assert_refused(shell(CHECK "-- " SAMPLE "spin"), "spins at await_flag (races_sample.c:");
}
END_TEST

START_TEST(progress_is_shown_only_on_a_terminal) {
    ck_assert_str_eq(shell(CHECK "-- " SAMPLE "add").err, "");
    assert_contains(shell("script -qec '" CHECK "-- " SAMPLE "add' /dev/null").out,
                    " accesses, no race so far");
}
END_TEST

START_TEST(cxx_is_clean_unless_it_is_careless) {
    outcome result = shell(CHECK "-- " SAMPLES "races-cxx");
    ck_assert_msg(result.status == 0, "%.1500s%.500s", result.out, result.err);
    json_t *report = parsed(shell(CHECK "--json -- " SAMPLES "races-cxx carelessly"), 3);
    bool marked[MOST_LINES] = {0};
    find_marked(HERE "races_sample.cpp", "careless", marked);
    size_t index;
    json_t *race;
    json_array_foreach(json_object_get(report, "races"), index, race) {
        ck_assert(marked[line_of(member(race, "first", "site"))] ||
                  marked[line_of(member(race, "second", "site"))]);
    }
    json_decref(report);
}
END_TEST

START_TEST(random_programs_on_the_runtime_race_where_the_closure_says) {
    int seeds = platform_size() == SIZE_QUICK ? 10 : 60;
    int racy_seeds = 0;
    for (int seed = 0; seed < seeds; seed++) {
        outcome result = shell(CHECK "-- " SAMPLES "random %d truth >out; status=$?; grep -o "
                                     "'global[0-9][0-9]*' out | sort -u >found; "
                                     "sort -u truth | diff - found && exit $status",
                               seed);
        ck_assert_msg(result.status == (file_text(scratch_path("truth"))[0] ? 3 : 0),
                      "seed %d: %.900s%.900s", seed, result.out, result.err);
        racy_seeds += result.status == 3;
    }
    ck_assert(racy_seeds > 0 && racy_seeds < seeds);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("wsf check --races");
    TCase *all = test_case(suite, "races");
    tcase_add_test(all, a_class_is_not_looked_for_past_the_limit);
    tcase_add_test(all, an_ordinary_build_is_refused);
    if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
        test_skip("checking model builds", "they cannot use a sanitized libwsf");
        return suite;
    }
    int compilers = platform_has_program("clang") ? 2 : 1;
    bool quick = platform_size() == SIZE_QUICK;
    if (compilers == 1) {
        test_skip("races in what clang builds", "clang is not installed");
    }
    tcase_add_loop_test(all, a_race_is_reported_once_at_its_two_lines, 0, quick ? 1 : compilers);
    tcase_add_loop_test(all, what_cannot_race_is_not_accused, 0, compilers);
    tcase_add_loop_test(all, the_report_names_the_accesses_the_object_and_the_fork,
                        quick ? compilers - 1 : 0, compilers);
    tcase_add_test(all, races_and_a_class_are_checked_in_one_run);
    tcase_add_test(all, what_was_not_seen_whole_is_never_passed);
    tcase_add_test(all, random_programs_on_the_runtime_race_where_the_closure_says);
    tcase_add_test(all, cxx_is_clean_unless_it_is_careless);
    if (platform_has_program("script")) {
        tcase_add_test(all, progress_is_shown_only_on_a_terminal);
    } else {
        test_skip("progress on a terminal", "script is not installed");
    }
    if (!quick) {
        tcase_add_test(all, a_task_that_spins_for_another_is_named);
    }
    return suite;
}
