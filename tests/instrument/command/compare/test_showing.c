/* How findings, their source and the time account are shown, on made-up runs. */
#include "tests/instrument/command/compare/made_up.h"
#include "tests/instrument/command/compare/subject.h"
#include "tests/support/suite.h"

static made_up program;
static made_up changed;
static site_name site = {.label = "count (a.c:3)", .function = "count", .file = "a.c", .line = 3};
static finding sharing = {
    FINDING_FALSE_SHARING, &site,      "hits", "model", 0.5, {"One line is shared."},
    {"Many misses."},      {"Pad it."}};

static void plant(void) {
    make_up(&program, RUNS, (double[]){97, 97, 97, 97});
    program.result.findings = (finding_list){&sharing, 1, 1};
    assert_succeeded(shell("printf 'one\\r\\ntwo\\n\\t</pre><script>\\033[2J\\377\\nfour' >a.c"));
    program.view.sources[0] = excerpt_read(scratch_path("a.c"), site.line, NULL);
}

START_TEST(findings_follow_the_verdict) {
    plant();
    assert_contains(
        made_up_output(&program, false),
        "(p = 1.00).\n\n"
        "1. false-sharing in count (a.c:3), on hits: about 50% of the workers' time\n"
        "       3 | </pre><script>?[2J\xEF\xBF\xBD\n"
        "   One line is shared.\n   Evidence (model): Many misses.\n   Cure: Pad it.\n");
}
END_TEST

START_TEST(findings_lead_the_page_and_their_source_stays_text) {
    plant();
    program.settings[2].account = (time_account){
        "timer", .total = 0.4, .seconds = {[ACCOUNT_WORK] = 0.1, [ACCOUNT_SLOWER] = 0.3}};
    const char *page = made_up_output(&program, true);
    const char *line = strstr(page, "<mark data-line=\"3\">\t&lt;/pre&gt;&lt;script&gt;");
    ck_assert_msg(line && line < strstr(page, "<h2>") && !strstr(page, "<script"), "%.4000s",
                  strstr(page, "<body"));
    assert_contains(page, "<span data-line=\"1\">one\n</span>");
    assert_contains(page, "<span data-line=\"4\">four\n</span></pre>");
    assert_contains(page, "title=\"same code, slower: 300 ms\">75%</span>");
}
END_TEST

START_TEST(json_has_the_keys_of_a_finding) {
    plant();
    json_t *json = render_json(made_up_view(&program));
    ck_assert_uint_eq(json_object_size(value_at(json, "findings/0")), 6);
    ck_assert_str_eq(text_at(json, "findings/0/kind"), "false-sharing");
    ck_assert_double_eq(number_at(json, "findings/0/site/line"), 3);
    ck_assert_str_eq(text_at(json, "findings/0/object"), "hits");
    ck_assert_str_eq(text_at(json, "findings/0/source"), "model");
    ck_assert_double_eq(number_at(json, "findings/0/share"), 0.5);
    ck_assert_str_eq(text_at(json, "findings/0/message"),
                     "One line is shared. Many misses. Pad it.");
    ck_assert(json_is_false(value_at(json, "healthy")));
    json_decref(json);
}
END_TEST

START_TEST(a_change_says_what_is_gone_and_what_is_left) {
    plant();
    make_up(&changed, RUNS, (double[]){97, 97, 22, 22});
    changed.view.before = made_up_view(&program);
    for (size_t side = 0; side < POLICIES; side++) {
        changed.view.changes[side] = verdict_on_change(&program.result, &changed.result, side);
    }
    ck_assert_ptr_null(strstr(made_up_output(&changed, false), "Gone")); /* it was not looked for */
    static recording modelled;
    changed.result.explained.source = "timer";
    changed.settings[2].plain.kept = &modelled;
    assert_contains(made_up_output(&changed, false),
                    "from 1.00 to 4.00.\nGone: false-sharing in count");
    assert_contains(made_up_output(&changed, true), "<h3>Gone: false-sharing");
    site_name moved = site;
    moved.line = 9;
    finding left[] = {sharing, sharing};
    left[0].site = &moved;
    left[1].kind = FINDING_SERIAL;
    changed.result.findings = (finding_list){left, 2, 2};
    const char *text = made_up_output(&changed, false);
    ck_assert_ptr_null(strstr(text, "Gone"));
    assert_contains(text, "1. Still there: false-sharing");
    assert_contains(text, "2. New: serial");
}
END_TEST

START_TEST(no_source_is_better_than_the_wrong_one) {
    assert_succeeded(shell("touch -d 2001-01-01 program; echo line >a.c; mkfifo pipe.c; head -c "
                           "100000 /dev/zero >long.c"));
    assert_contains(excerpt_read(scratch_path("a.c"), 1, scratch_path("program")).absent,
                    "changed");
    assert_contains(excerpt_read(scratch_path("a.c"), 2, NULL).absent, "no such line");
    assert_contains(excerpt_read(scratch_path("pipe.c"), 1, NULL).absent, "cannot be read");
    assert_contains(excerpt_read(scratch_path("missing.c"), 1, NULL).absent, "cannot be read");
    excerpt cut = excerpt_read(scratch_path("long.c"), 1, NULL);
    ck_assert(cut.count == 1 && strlen(cut.lines[0]) == EXCERPT_COLUMNS - 1);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("showing");
    TCase *tests = test_case(suite, "showing");
    tcase_add_test(tests, findings_follow_the_verdict);
    tcase_add_test(tests, findings_lead_the_page_and_their_source_stays_text);
    tcase_add_test(tests, json_has_the_keys_of_a_finding);
    tcase_add_test(tests, a_change_says_what_is_gone_and_what_is_left);
    tcase_add_test(tests, no_source_is_better_than_the_wrong_one);
    return suite;
}
