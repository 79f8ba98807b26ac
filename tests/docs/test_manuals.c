/* The man pages and the bash completion, against the command's --help and wsf.h. */
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdlib.h>

static const char *rendered(const char *manual) {
    outcome page =
        shell("groff -man -k -ww -Tutf8 -P-cbou -rLL=200n '" BUILD_DIR "/share/man/%s'", manual);
    assert_succeeded(page);
    ck_assert_str_eq(page.err, "");
    return page.out;
}

static void assert_names_each(const char *text, const char *lines, int at_least) {
    char *copy = strdup(lines);
    int count = 0;
    for (char *line = strtok(copy, "\n"); line; line = strtok(NULL, "\n"), count++) {
        ck_assert_msg(strstr(text, line), "the page does not name %s", line);
    }
    free(copy);
    ck_assert_int_ge(count, at_least);
}

START_TEST(wsf_1_has_every_command_and_option) {
    outcome names = shell("for command in compare doctor analyze check export simulate cc; do "
                          "echo \"wsf $command\"; '" WSF_COMMAND "' $command --help | "
                          "grep -o -e '--[a-z0-9-]*'; done");
    assert_names_each(rendered("man1/wsf.1"), names.out, 20);
}
END_TEST

START_TEST(wsf_3_has_every_public_function) {
    outcome names = shell("sed -n 's/^WSF_API .*\\(wsf_[a-z_]*[a-z]\\)(.*/\\1/p' '" SOURCE_DIR
                          "/include/wsf.h'");
    const char *page = rendered("man3/wsf.3");
    assert_names_each(page, names.out, 20);
    ck_assert_msg(!strstr(page, "`") && !strstr(page, "| ---") && !strstr(page, ".md)"),
                  "Markdown shows through");
}
END_TEST

static const struct {
    const char *words; /* the last is the one being completed */
    const char *offered;
} completions[] = {
    {"comp", "compare\n"},
    {"compare --wor", "--workers\n"},
    {"analyze --he", "--help\n"},
    {"export --format per", "perfetto\n"},
    {"check --policy ''", "future-first parent-first\n"},
    {"compare --input ''", "\n"},
    {"compare -- ./program --wor", "\n"},
};

START_TEST(completion_offers_what_the_help_lists) {
    outcome offered =
        shell("bash -c '. \"$0\"; COMP_WORDS=(\"$@\"); COMP_CWORD=$(($# - 1)); "
              "_wsf \"$1\" \"${@: -1}\" \"${@: -2:1}\"; echo \"${COMPREPLY[@]}\"' "
              "'" BUILD_DIR "/share/bash-completion/completions/wsf' '" WSF_COMMAND "' %s",
              completions[_i].words);
    ck_assert_str_eq(offered.out, completions[_i].offered);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("manuals");
    TCase *tests = test_case(suite, "manuals");
    tcase_add_test(tests, wsf_1_has_every_command_and_option);
    tcase_add_test(tests, wsf_3_has_every_public_function);
    tcase_add_loop_test(tests, completion_offers_what_the_help_lists, 0,
                        sizeof completions / sizeof *completions);
    return suite;
}
