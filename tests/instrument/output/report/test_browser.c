/* The HTML reports as a real browser reads them. */
#include "tests/instrument/command/compare/subject.h"
#include "tests/support/suite.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#define HOSTILE "'</title><img src=x><script>alert(1)</script>'"
#define CONSOLE ":CONSOLE"

static char browser[PATH_MAX];

static bool find_browser(void) {
    static const char *const names[] = {"chromium", "chromium-browser", "google-chrome"};
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        for (const char *folder = getenv("PATH"); folder && *folder; folder += *folder == ':') {
            int length = (int)strcspn(folder, ":");
            snprintf(browser, sizeof browser, "%.*s/%s", length, folder, names[i]);
            if (access(browser, X_OK) == 0) {
                return true;
            }
            folder += length;
        }
    }
    return false;
}

/* Gives the document as the browser holds it, and its log. No host name resolves. */
static outcome open_page(void) {
    outcome run = shell("HOME=$PWD '%s' --headless --disable-gpu --disable-quic --no-first-run "
                        "--disable-background-networking --disable-component-update --disable-sync "
                        "--host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile %s "
                        "--enable-logging=stderr --dump-dom \"file://$PWD/page.html\"",
                        browser, geteuid() == 0 ? "--no-sandbox" : "");
    assert_succeeded(run);
    return run;
}

/* Reads a figure back as a person would, with how far rounding may have moved it. */
static double read_figure(const char *shown, double *tolerance) {
    static const struct {
        const char *unit;
        double factor;
    } units[] = {{"", 1}, {"%", 1e-2}, {" s", 1}, {" ms", 1e-3}, {" us", 1e-6}, {" ns", 1e-9}};
    char plain[64] = "";
    for (size_t used = 0; *shown; shown++) {
        if (*shown != ',' && *shown != '~') {
            plain[used++] = *shown;
        }
    }
    char *unit = NULL;
    double value = strtod(plain, &unit);
    const char *point = strchr(plain, '.');
    for (size_t i = 0; i < sizeof units / sizeof units[0]; i++) {
        if (strcmp(unit, units[i].unit) == 0) {
            *tolerance =
                0.5001 * pow(10, point ? -(double)(unit - point - 1) : 0) * units[i].factor;
            return value * units[i].factor;
        }
    }
    ck_abort_msg("'%s' is no figure", plain);
    return NAN;
}

static int check_figures(const char *document, const json_t *json) {
    int checked = 0;
    for (const char *cell = document; (cell = strstr(cell + 1, "data-json=\"")); checked++) {
        char path[128];
        char shown[48];
        ck_assert_int_eq(sscanf(cell, "data-json=\"%127[^\"]\">%47[^<]", path, shown), 2);
        if (json_is_null(value_at(json, path))) {
            ck_assert_str_eq(shown, "n/a");
            continue;
        }
        double tolerance = 0;
        double figure = read_figure(shown, &tolerance);
        ck_assert_msg(fabs(figure - number_at(json, path)) <= tolerance,
                      "%s is %s on the page and %g in the JSON", path, shown,
                      number_at(json, path));
    }
    return checked;
}

static const char *check_page(const json_t *json, int least_figures) {
    outcome page = open_page();
    ck_assert_msg(!strstr(page.err, CONSOLE), "%.1000s", strstr(page.err, CONSOLE));
    ck_assert_int_ge(check_figures(page.out, json), least_figures);
    ck_assert(!strstr(page.out, "<script") && !strstr(page.out, "<img"));
    static const char *const parts[] = {"&lt;script&gt;alert(1)",
                                        "side by side",
                                        ">Speed-up<",
                                        ">Deviations<",
                                        ">Extra misses (model)<",
                                        "parent-first, simulated",
                                        ">worker 1<",
                                        "subject_fixture.c:",
                                        "<dd>fork-join</dd>",
                                        "Machine and command"};
    for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++) {
        assert_contains(page.out, parts[i]);
    }
    return page.out;
}

START_TEST(the_comparison_shows_the_figures_of_its_json) {
    const json_t *json = parsed(shell(COMPARE " --runs 2 --events page-faults --json --html "
                                              "page.html -- " SUBJECT " access " HOSTILE));
    const char *document = check_page(json, 40);
    ck_assert_ptr_nonnull(strstr(document, "<h1>On 2 workers "));
}
END_TEST

START_TEST(the_analysis_shows_the_figures_of_its_json) {
    const json_t *json =
        parsed(shell("WSF_WORKERS=2 WSF_TRACE=trace " SUBJECT " access " HOSTILE
                     " >/dev/null && " WSF_COMMAND " analyze --json --html page.html trace"));
    assert_contains(check_page(json, 7), "<h1>On 2 workers under future-first, 1 steal led to");

    /* The console is really being watched, and the page really may load nothing. */
    shell("echo '<img src=other.png>' >>page.html");
    outcome spoiled = open_page();
    assert_contains(spoiled.err, CONSOLE);
    assert_contains(spoiled.err, "Content Security Policy");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("browser");
    TCase *tests = test_case(suite, "browser");
    if (find_browser()) {
        tcase_add_test(tests, the_comparison_shows_the_figures_of_its_json);
        tcase_add_test(tests, the_analysis_shows_the_figures_of_its_json);
    } else {
        test_skip("the reports in a browser", "there is no chromium in PATH");
    }
    return suite;
}
