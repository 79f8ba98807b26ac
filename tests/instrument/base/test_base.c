#include "instrument/base/io/json.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/output_file.h"
#include "instrument/base/io/text.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <locale.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define REPLACED "\xEF\xBF\xBD"
#define LOCALE_SOURCE "/usr/share/i18n/locales/de_DE"

static void assert_text(number_text number, const char *expected) {
    ck_assert_str_eq(number.text, expected);
}

static void assert_written(void (*write)(FILE *, const char *), const char *text,
                           const char *expected) {
    char written[256] = "";
    FILE *out = fmemopen(written, sizeof written, "w");
    write(out, text);
    fclose(out);
    ck_assert_str_eq(written, expected);
}

START_TEST(numbers_are_written_for_people) {
    assert_text(number_grouped(-1234567.4), "-1,234,567");
    assert_text(number_grouped(-123), "-123");
    assert_text(number_grouped(-0.2), "0");
    assert_text(number_brief(999.7), "1k");
    assert_text(number_brief(45600), "45.6k");
    assert_text(number_brief(100), "100");
    assert_text(number_duration(0.0012345), "1.23 ms");
    assert_text(number_duration(4321), "4321 s");
    assert_text(number_bytes(1280 << 10), "1.25 MiB");
    assert_text(number_exact(1e15), "1000000000000000");
    assert_text(number_exact(2e-7), "2e-07");
    assert_text(number_duration(NAN), "n/a");
}
END_TEST

START_TEST(a_decimal_comma_changes_nothing) {
    outcome made = shell("localedef -i de_DE -f ISO-8859-1 ./comma");
    assert_succeeded(made);
    setenv("LOCPATH", scratch_dir(), 1);
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "comma"));
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    assert_text(number_fixed(1234.5, 2), "1234.50");
    assert_text(number_exact(0.25), "0.25");
    json_t *figure = json_figure(0.25);
    char *text = json_dumps(figure, JSON_ENCODE_ANY);
    ck_assert_str_eq(text, "0.25");
    free(text);
    json_decref(figure);
}
END_TEST

START_TEST(numbers_are_read_strictly) {
    uint64_t value = 0;
    ck_assert(number_parse(" 18446744073709551615\r\n", &value) && value == UINT64_MAX);
    ck_assert(number_parse_size("32 k", &value) && value == 32768);
    ck_assert(number_parse_size("2G", &value) && value == 1ULL << 31);
    const char *bad[] = {
        "", "-1", "1.5", "0x10", "1 2", "4kk", "18446744073709551616", "17179869184G"};
    for (size_t i = 0; i < sizeof bad / sizeof bad[0]; i++) {
        ck_assert_msg(!number_parse(bad[i], &value) && !number_parse_size(bad[i], &value), "%s",
                      bad[i]);
    }
}
END_TEST

START_TEST(any_bytes_become_json) {
    json_t *text = json_text("\xC3\xA9 \xFF \xC0\x80 \xED\xA0\x80 \xE2\x82");
    ck_assert_str_eq(json_string_value(text), "\xC3\xA9 " REPLACED " " REPLACED REPLACED
                                              " " REPLACED REPLACED REPLACED " " REPLACED REPLACED);
    json_decref(text);
    ck_assert(json_is_null(json_figure(NAN)) && json_is_null(json_figure(INFINITY)));
}
END_TEST

START_TEST(text_stays_text) {
    assert_written(text_write_markup, "<a b=\"'\">&\1",
                   "&lt;a b=&quot;&#39;&quot;&gt;&amp;" REPLACED);
    assert_written(text_write_csv, "plain", "plain");
    assert_written(text_write_csv, "=A(\"x\",1)", "\"'=A(\"\"x\"\",1)\"");
    assert_written(text_write_csv, " @x", "' @x");
    assert_written(text_write_plain, "a\033[2Jb", "a?[2Jb");
    char *line = text_command_line((char *[]){"./p", "a b", "it's", "", NULL});
    ck_assert_str_eq(line, "./p 'a b' 'it'\\''s' ''");
    free(line);
}
END_TEST

static void start_replacing(output_file *file, const char *name) {
    problem why;
    ck_assert_msg(output_file_open(file, scratch_path(name), &why), "%s", why.text);
    fputs("new", file->stream);
}

START_TEST(a_file_changes_only_at_the_commit) {
    shell("printf old >file; chmod 640 file; ln -s file link");
    output_file file;
    problem why;
    start_replacing(&file, "link");
    output_file_discard(&file);
    start_replacing(&file, "link");
    fflush(file.stream);
    ck_assert_str_eq(file_text(scratch_path("file")), "old");
    ck_assert(output_file_commit(&file, &why));
    ck_assert_str_eq(shell("cat file; ls -A; readlink link; stat -c %%a file").out,
                     "newfile\nlink\nfile\n640\n");
}
END_TEST

START_TEST(a_full_disk_keeps_the_older_file) {
    shell("printf old >file");
    output_file file;
    problem why;
    start_replacing(&file, "file");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, usual.rlim_max});
    bool committed = output_file_commit(&file, &why);
    setrlimit(RLIMIT_FSIZE, &usual);
    ck_assert(!committed);
    assert_contains(why.text, "make room");
    ck_assert_str_eq(shell("cat file; ls -A").out, "oldfile\n");
}
END_TEST

START_TEST(a_bad_path_is_refused_at_the_start) {
    output_file file;
    problem why;
    ck_assert(!output_file_open(&file, scratch_path("missing/file"), &why));
    assert_contains(why.text, "missing/file: No such file");
    ck_assert(!output_file_open(&file, scratch_dir(), &why));
    assert_contains(why.text, "Is a directory");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("base");
    TCase *tests = test_case(suite, "base");
    tcase_add_test(tests, numbers_are_written_for_people);
    if (access(LOCALE_SOURCE, R_OK) == 0) {
        tcase_add_test(tests, a_decimal_comma_changes_nothing);
    } else {
        test_skip("a_decimal_comma_changes_nothing", "the locales package is not installed");
    }
    tcase_add_test(tests, numbers_are_read_strictly);
    tcase_add_test(tests, any_bytes_become_json);
    tcase_add_test(tests, text_stays_text);
    tcase_add_test(tests, a_file_changes_only_at_the_commit);
    tcase_add_test(tests, a_full_disk_keeps_the_older_file);
    tcase_add_test(tests, a_bad_path_is_refused_at_the_start);
    return suite;
}
