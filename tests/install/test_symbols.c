/* The library's binary interface: exported-symbols.txt lists it. A line may be added to that file;
 * removing one breaks programs that are already built, and calls for a new soname. */
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#define LIBRARY "'" BUILD_DIR "/lib/libwsf.so'"
#define LISTED "'" SOURCE_DIR "/tests/install/exported-symbols.txt'"

/* Each line is name@@version. The version's own symbol is absolute, and left out. */
static void list_symbols(void) {
    outcome listed = shell("nm -D --defined-only " LIBRARY " | awk '$2 != \"A\" { print $3 }' | "
                           "sort >exported && sort " LISTED " >listed && test -s exported");
    assert_succeeded(listed);
}

static void assert_no_lines(const char *what, outcome found) {
    ck_assert_msg(!*found.out && !*found.err, "%s:\n%.1500s%.500s", what, found.out, found.err);
}

START_TEST(no_symbol_has_disappeared) {
    assert_no_lines("no longer exported", shell("comm -13 exported listed"));
}
END_TEST

START_TEST(every_symbol_is_listed) {
    assert_no_lines("exported, but not in " LISTED, shell("comm -23 exported listed"));
}
END_TEST

START_TEST(every_symbol_is_prefixed_and_versioned) {
    assert_no_lines("not wsf_*@@WSF_*", shell("grep -v '^wsf_.*@WSF_[0-9]' exported"));
}
END_TEST

/* Hidden symbols too can clash with a program's when it links the archive. A program's own _start
 * keeps the archive's out, which is its purpose. */
START_TEST(the_archive_defines_only_prefixed_names) {
    assert_no_lines("not wsf_*",
                    shell("nm -g --quiet --defined-only '" BUILD_DIR "/lib/libwsf.a' | "
                          "awk 'NF == 3 && $3 !~ /^(wsf_|_start$)/'"));
}
END_TEST

START_TEST(the_library_has_its_soname_and_needs_no_instrument) {
    outcome dynamic = shell("readelf -d " LIBRARY);
    assert_contains(dynamic.out, "[libwsf.so.0]");
    ck_assert(!strstr(dynamic.out, "papi") && !strstr(dynamic.out, "jansson"));
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("symbols");
    if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
        test_skip("symbols", "a sanitizer adds symbols of its own");
        return suite;
    }
    TCase *tests = test_case(suite, "symbols");
    tcase_add_checked_fixture(tests, list_symbols, NULL);
    tcase_add_test(tests, no_symbol_has_disappeared);
    tcase_add_test(tests, every_symbol_is_listed);
    tcase_add_test(tests, every_symbol_is_prefixed_and_versioned);
    tcase_add_test(tests, the_archive_defines_only_prefixed_names);
    tcase_add_test(tests, the_library_has_its_soname_and_needs_no_instrument);
    return suite;
}
