/* Every example builds without a warning and gives the right answer: those in docs/examples/, and
 * the code blocks of the README and the manual.
 *
 * A C or C++ block with a main() is run. One under "<!-- from FILE -->" must stand in that file
 * word for word. Any other must compile at file scope, unless it is marked as a fragment. */
#include "tests/docs/markdown.h"
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdio.h>

#define WSF_FLAGS(which) "$(pkg-config " which " '" BUILD_DIR "/lib/pkgconfig/wsf.pc')"

static glob_t examples;

static const char *compiler_for(const char *path) {
    return strstr(path, ".cpp") ? "${CXX:-c++} -std=c++17" : "${CC:-cc} -std=gnu11";
}

static void assert_builds_and_runs(const char *path) {
    outcome built = shell("%s -O1 -Wall -Wextra -Werror '%s' %s -lm -o example", compiler_for(path),
                          path, WSF_FLAGS("--cflags --libs"));
    assert_succeeded(built);
    outcome ran = shell("WSF_WORKERS=3 WSF_POLICY=future-first ./example && "
                        "WSF_WORKERS=3 WSF_POLICY=parent-first ./example");
    ck_assert_msg(ran.status == 0, "%s exited with %d: %.500s%.500s", path, ran.status, ran.out,
                  ran.err);
}

START_TEST(example_runs) {
    assert_builds_and_runs(examples.gl_pathv[_i]);
}
END_TEST

static const char *save_block(const page *from, const code_block *block) {
    char name[256];
    snprintf(name, sizeof name, "%s-%d.%s", strrchr(from->path, '/') + 1, block->line, block->info);
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "#line %d \"%s\"\n%s", block->line, from->path, block->text);
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

static void check_block(const page *from, const code_block *block) {
    if (block->from) {
        ck_assert_msg(strstr(file_text(page_neighbour(from, block->from)), block->text),
                      "%s:%d differs from %s", from->path, block->line, block->from);
        return;
    }
    if (strcmp(block->info, "c") != 0 && strcmp(block->info, "cpp") != 0) {
        return;
    }
    const char *path = save_block(from, block);
    if (strstr(block->text, "main(")) {
        assert_builds_and_runs(path);
        return;
    }
    /* The header's wrappers are macros, which would garble a page's prototypes. */
    const char *wrappers = strstr(block->text, "{\n") ? "" : "-DWSF_SITES_H";
    outcome checked = shell("%s -fsyntax-only -Werror %s -include wsf.h %s '%s'",
                            compiler_for(path), wrappers, WSF_FLAGS("--cflags"), path);
    assert_succeeded(checked);
}

START_TEST(code_in_page_works) {
    const page *from = page_read(page_paths()->gl_pathv[_i]);
    for (int i = 0; i < from->block_count; i++) {
        check_block(from, &from->blocks[i]);
    }
}
END_TEST

START_TEST(there_are_examples) {
    ck_assert_uint_gt(examples.gl_pathc, 0);
    assert_contains(file_text(SOURCE_DIR "/README.md"), "main(");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("examples");
    if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
        test_skip("examples", "programs built as the manual says cannot use a sanitized library");
        return suite;
    }
    TCase *tests = test_case(suite, "examples");
    glob(SOURCE_DIR "/docs/examples/{*.c,*/*.cpp}", GLOB_BRACE, NULL, &examples);
    tcase_add_test(tests, there_are_examples);
    tcase_add_loop_test(tests, example_runs, 0, (int)examples.gl_pathc);
    tcase_add_loop_test(tests, code_in_page_works, 0, (int)page_paths()->gl_pathc);
    return suite;
}
