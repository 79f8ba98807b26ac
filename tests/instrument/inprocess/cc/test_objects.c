/* From a model build to the lines and objects that `wsf analyze` names. */
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

#define SAMPLE SOURCE_DIR "/tests/instrument/inprocess/cc/objects_sample.c"
#define ANALYZE WSF_COMMAND " analyze t.wsf --l1 32K,8 --l2 1M,16"

static const struct {
    const char *compiler, *flags, *late;
} builds[] = {{"gcc", "-O2", "late in C \\*"}, {"clang++", "-O1 -x c++", "late in C++"}};

static json_t *figures;

static json_t *analyze(void) {
    outcome result = shell(ANALYZE " --json");
    assert_succeeded(result);
    figures = json_loads(result.out, 0, NULL);
    return json_object_get(figures, "sorted_misses");
}

static long count(const json_t *object, const char *key) {
    ck_assert_msg(json_is_integer(json_object_get(object, key)), "%s is no count", key);
    return (long)json_integer_value(json_object_get(object, key));
}

static long line_of(const char *comment) {
    return strtol(shell("sed -n '/\\/\\* %s/=' " SAMPLE, comment).out, NULL, 10);
}

static const json_t *object_named(const json_t *sorted, const char *part) {
    const json_t *objects = json_object_get(sorted, "objects");
    for (size_t i = 0; i < json_array_size(objects); i++) {
        const char *name = json_string_value(json_object_get(json_array_get(objects, i), "object"));
        if (name && strstr(name, part) && strncmp(name, "_Z", 2) != 0) {
            return json_array_get(objects, i);
        }
    }
    ck_abort_msg("no object is named %s", part);
}

static void assert_misses(const json_t *row, const char *kind, long least, long most,
                          const char *comment) {
    ck_assert_int_ge(count(row, kind), least);
    ck_assert_int_le(count(row, kind), most);
    ck_assert_int_eq(count(json_object_get(row, "site"), "line"), line_of(comment));
}

static const json_t *block_from(const json_t *sorted, const char *comment) {
    char place[64];
    snprintf(place, sizeof place, "(objects_sample.c:%ld)", line_of(comment));
    return object_named(sorted, place);
}

START_TEST(misses_have_their_kinds_lines_and_objects) {
    assert_succeeded(shell(WSF_COMMAND " cc %s %s -g " SAMPLE
                                       " -o p && WSF_WORKERS=2 WSF_TRACE=t.wsf ./p",
                           builds[_i].compiler, builds[_i].flags));
    const json_t *sorted = analyze();
    /* Each side has 100 turns at each, and begins every turn but its first with a miss. */
    assert_misses(object_named(sorted, "hits"), "false_sharing", 196, 202, "false sharing");
    assert_misses(object_named(sorted, "total"), "true_sharing", 196, 202, "true sharing");
    ck_assert_int_eq(count(object_named(sorted, "hits"), "true_sharing"), 0);
    ck_assert_int_eq(count(object_named(sorted, "total"), "false_sharing"), 0);
    assert_misses(object_named(sorted, "task stacks"), "cold", 40, 44, "filling");
    assert_misses(block_from(sorted, "early"), "cold", 30, 30, "filling");
    assert_misses(block_from(sorted, builds[_i].late), "cold", 20, 20, "filling");
    /* The two shared lines on each worker, and the heap. */
    ck_assert_int_eq(count(figures, "model_misses"), 2 * 2 + 30 + 20);
    json_decref(figures);

    outcome text = shell(ANALYZE " --html t.html");
    assert_contains(text.out, "false sharing  object");
    assert_contains(file_text(scratch_path("t.html")), "heap from main");
}
END_TEST

START_TEST(a_model_build_of_the_first_release_still_records) {
    assert_succeeded(shell("WSF_WORKERS=1 WSF_TRACE=t.wsf " BUILD_DIR
                           "/tests/instrument/inprocess/cc/line_tap_fixture"));
    const json_t *sorted = analyze();
    ck_assert_int_eq(count(figures, "model_misses"), 100);
    ck_assert_int_eq(count(sorted, "accesses"), 210);
    ck_assert_int_eq(count(json_object_get(sorted, "total"), "cold"), 110);
    ck_assert(json_is_null(json_object_get(json_object_get(sorted, "total"), "false_sharing")));
    assert_contains(json_string_value(json_object_get(sorted, "no_sharing")), "wsf cc");
    json_decref(figures);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("lines and objects");
    TCase *all = test_case(suite, "objects");
    tcase_add_test(all, a_model_build_of_the_first_release_still_records);
    for (int i = 0; i < 2; i++) {
        if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
            test_skip("building with wsf cc", "its programs cannot use a sanitized libwsf");
        } else if (!platform_has_program(builds[i].compiler)) {
            test_skip(builds[i].compiler, "this compiler is not installed");
        } else {
            tcase_add_loop_test(all, misses_have_their_kinds_lines_and_objects, i, i + 1);
        }
    }
    return suite;
}
