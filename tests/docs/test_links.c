/* The manual's links lead somewhere, and the README leads to every page. */
#include "tests/docs/markdown.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <glob.h>
#include <unistd.h>

START_TEST(links_lead_to_files_and_headings) {
    const page *from = page_read(page_paths()->gl_pathv[_i]);
    const char *cursor = from->prose;
    for (char *target; (target = next_link(&cursor));) {
        if (strstr(target, "://")) {
            continue;
        }
        char *anchor = strchr(target, '#');
        if (anchor) {
            *anchor++ = '\0';
        }
        const char *path = *target ? page_neighbour(from, target) : from->path;
        ck_assert_msg(access(path, R_OK) == 0, "%s links to %s, which is missing", from->path,
                      target);
        ck_assert_msg(!anchor || page_has_anchor(page_read(path), anchor),
                      "%s links to %s#%s, which is no heading", from->path, target, anchor);
    }
}
END_TEST

static void assert_lists(const char *index, const char *pattern) {
    const char *text = file_text(index);
    size_t folder = (size_t)(strrchr(index, '/') + 1 - index);
    glob_t files;
    ck_assert_int_eq(glob(pattern, 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        const char *name = files.gl_pathv[i] + folder;
        ck_assert_msg(strstr(text, name), "%s does not list %s", index, name);
    }
    globfree(&files);
}

START_TEST(every_page_and_example_is_listed) {
    assert_lists(SOURCE_DIR "/README.md", SOURCE_DIR "/docs/*.md");
    assert_lists(SOURCE_DIR "/docs/examples/README.md", SOURCE_DIR "/docs/examples/*.c");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("links");
    TCase *tests = test_case(suite, "links");
    tcase_add_loop_test(tests, links_lead_to_files_and_headings, 0, (int)page_paths()->gl_pathc);
    tcase_add_test(tests, every_page_and_example_is_listed);
    return suite;
}
