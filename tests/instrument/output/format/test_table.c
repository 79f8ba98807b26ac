/* One table in each of its formats, and the tools' list of policies. */
#include "instrument/base/policy.h"
#include "instrument/output/format/table.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

static const char *const expected[] = {
    [TABLE_TEXT] = "name        count\n"
                   "=a|<b>,T∞?     -5\n"
                   "  part\n",
    [TABLE_MARKDOWN] = "| name       | count |\n"
                       "| ---------- | ----: |\n"
                       "| =a\\|<b>,T∞? |    -5 |\n"
                       "|   part     |       |\n",
    [TABLE_CSV] = "name,count\n\"'=a|<b>,T∞\033\",-5\n  part,\n",
    [TABLE_HTML] = "<div class=\"scroll \"><table>\n"
                   "<thead><tr><th class=\"left\">name</th><th>count</th></tr></thead>\n"
                   "<tr><th class=\"left\">=a|&lt;b&gt;,T∞\xEF\xBF\xBD</th><td>-5</td></tr>\n"
                   "<tr><th class=\"detail\">part</th><td></td></tr>\n</table></div>\n",
};

START_TEST(cells_stay_text_in_every_format) {
    char text[1024];
    table sheet = {fmemopen(text, sizeof text, "w"), (table_format)_i, "lr", .headings = 1};
    table_print(&sheet, "name\tcount\n");
    table_text(&sheet, "=a|<b>,T∞\033");
    table_print(&sheet, "%d\n  part\t\n", -5);
    table_close(&sheet);
    fclose(sheet.out);
    ck_assert_str_eq(text, expected[_i]);
}
END_TEST

START_TEST(a_table_of_any_length_loses_no_row) {
    enum { ROWS = 20000 };
    table sheet = {tmpfile(), TABLE_TEXT, "r", .headings = 0};
    for (int row = 0; row < ROWS; row++) {
        table_print(&sheet, "%05d\tx\n", row);
    }
    table_close(&sheet);
    ck_assert_int_eq(ftell(sheet.out), ROWS * (long)strlen("00000  x\n"));
    fclose(sheet.out);
}
END_TEST

START_TEST(the_tools_know_the_policies_of_the_runtime) {
    for (size_t i = 0; i < POLICIES; i++) {
        ck_assert_str_eq(policy_name(policy_at(i)), wsf_policy_name(policy_at(i)));
        assert_contains(POLICY_HELP, policy_name(policy_at(i)));
        assert_contains(POLICY_HELP_OR_BOTH, policy_name(policy_at(i)));
    }
    ck_assert_ptr_null(wsf_policy_name(policy_at(POLICIES)));
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("table");
    TCase *tests = test_case(suite, "table");
    tcase_add_loop_test(tests, cells_stay_text_in_every_format, TABLE_TEXT, TABLE_HTML + 1);
    tcase_add_test(tests, a_table_of_any_length_loses_no_row);
    tcase_add_test(tests, the_tools_know_the_policies_of_the_runtime);
    return suite;
}
