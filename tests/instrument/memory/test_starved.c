/* Each of the instrument's requests for memory fails in turn (see starve.c). The outcome is the
 * usual one, or else it says that memory ran out, and an older file is kept. */
#include "tests/support/dags/traces.h"
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define PROGRAM                                                                                    \
    BUILD_DIR "/tests/random/program_fixture --forks 8 --nested --blocks 4 --force-steal"
#define COMPARE "compare --workers 1 --runs 1 --recordings 1 --events page-faults "
#define OLDER "older\n"

typedef struct {
    outcome run;
    const char *file;    /* "o", which held OLDER before */
    const char *request; /* the backtrace of the one that failed; null if there were no more */
} trial;

static trial starved(long request, const char *settings, const char *command) {
    outcome run =
        shell("rm -f starved; printf '" OLDER "' >o; exec env HWLOC_PLUGINS_PATH=/dev/null "
              "STARVE_AT=%ld LD_PRELOAD='" BUILD_DIR "/tests/instrument/memory/starve.so' %s %s",
              request, settings, command);
    const char *note = scratch_path("starved");
    return (trial){run, file_text(scratch_path("o")), access(note, F_OK) ? NULL : file_text(note)};
}

#define assert_of(result, condition)                                                               \
    ck_assert_msg(condition, "not %s; exit status %d: %.500s\nafter this failed:\n%.1500s",        \
                  #condition, (result).run.status, (result).run.err, (result).request)

static bool blames_memory(const char *text) {
    return strstr(text, "no memory") || strstr(text, "out of memory") ||
           strstr(text, "fit in memory") || strstr(text, "allocate memory") ||
           strstr(text, "memory ran out");
}

static const char *past_number(const char *text) {
    while (isdigit((unsigned char)*text)) {
        text += strspn(text, "0123456789.");
        text += strncmp(text, "e-", 2) == 0 ? 2 : 0;
    }
    return text;
}

/* If the figures are measured afresh, only the words between them must agree, and not the
 * notes and the verdict, which follow from the times. */
static bool agree(const char *left, const char *right, bool measured) {
    for (;; left++, right++) {
        left = measured ? past_number(left) : left;
        right = measured ? past_number(right) : right;
        if (*left != *right || !*left || (measured && strncmp(left, "\"notes\"", 7) == 0)) {
            return *left == *right;
        }
    }
}

static void record_traces(void) {
    outcome recorded =
        shell("WSF_WORKERS=1 WSF_TRACE=one " PROGRAM " && WSF_WORKERS=2 WSF_TRACE=two " PROGRAM);
    assert_succeeded(recorded);
}

static const char *const commands[] = {
    "analyze two --baseline one --html o",
    "export --format perfetto two -o o",
    COMPARE "--csv -- " PROGRAM,
    COMPARE "--json -- " PROGRAM,
    "analyze two --json",
    "export --format dot two",
    "export --format csv two",
    "simulate one --workers 2,4 --json",
    "simulate one --workers 2 -o o",
    "check --require fork-join --workers 1 -- " PROGRAM,
};

START_TEST(a_command_gives_its_result_or_the_cause) {
    record_traces();
    char command[1024];
    snprintf(command, sizeof command, WSF_COMMAND " %s", commands[_i]);
    bool measured = strstr(command, COMPARE);
    trial usual = starved(-1, "", command);
    ck_assert(!blames_memory(usual.run.out) && !blames_memory(usual.file) && usual.run.status != 1);
    int refusals = 0;
    trial result;
    /* A comparison has hundreds of requests and starts many processes: `make test-long` tries all.
     */
    long stride = measured && platform_size() != SIZE_LONG ? 7 : 1;
    for (long request = 0; (result = starved(request, "", command)).request; request += stride) {
        if (result.run.status == 1) {
            assert_of(result, blames_memory(result.run.err) && strcmp(result.file, OLDER) == 0);
            refusals++;
        } else if (blames_memory(result.run.out) || blames_memory(result.file)) {
            assert_of(result,
                      result.run.status == 0); /* some figures are absent, with the reason */
        } else {
            assert_of(result, result.run.status == usual.run.status);
            assert_of(result, agree(result.run.out, usual.run.out, measured));
            assert_of(result, agree(result.file, usual.file, measured));
        }
    }
    ck_assert_int_gt(refusals * stride, 10);
}
END_TEST

static void assert_whole_trace(trial result, trial usual) {
    (void)usual;
    trace expected;
    trace got;
    trace_expected(scratch_path("one"), &expected);
    trace_expected(scratch_path("o"), &got);
    assert_of(result, dag_first_difference(&got.graph, &expected.graph) == DAG_NONE);
    trace_free(&expected);
    trace_free(&got);
}

static void assert_whole_report(trial result, trial usual) {
    assert_of(result, blames_memory(result.file) || agree(result.file, usual.file, true));
}

static void assert_same_output(trial result, trial usual) {
    assert_of(result, agree(result.run.out, usual.run.out, false));
}

static const struct {
    const char *settings;
    void (*check)(trial result, trial usual);
    bool may_stop; /* once the run has begun */
} observers[] = {
    {"WSF_WORKERS=1 WSF_TRACE=o", assert_whole_trace, false},
    {"WSF_WORKERS=1 WSF_REPORT=o WSF_EVENTS=page-faults", assert_whole_report, false},
    {"WSF_WORKERS=2 WSF_REPLAY=two", assert_same_output, true},
};

START_TEST(a_program_is_observed_wholly_or_told_why_not) {
    record_traces();
    const char *settings = observers[_i].settings;
    trial usual = starved(-1, settings, PROGRAM);
    assert_succeeded(usual.run);
    int refusals = 0;
    trial result;
    for (long request = 0; (result = starved(request, settings, PROGRAM)).request; request++) {
        if (result.run.status == 0) {
            assert_same_output(result, usual);
        } else {
            /* Before the first run there is an error code to return, and this program gives up. */
            assert_of(result, observers[_i].may_stop || strstr(result.run.err, "while reading"));
            assert_of(result, result.run.status < 128);
        }
        if (*result.run.err) {
            assert_of(result, blames_memory(result.run.err) && strcmp(result.file, OLDER) == 0);
            refusals++;
        } else {
            observers[_i].check(result, usual);
        }
    }
    ck_assert_int_gt(refusals, 10);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("starved");
    if (platform_under(UNDER_ANY_TOOL)) {
        test_skip("failed requests of the instrument", "a tool has replaced malloc already");
        return suite;
    }
    TCase *tests = test_case(suite, "starved");
    tcase_add_loop_test(tests, a_command_gives_its_result_or_the_cause, 0,
                        sizeof commands / sizeof *commands);
    tcase_add_loop_test(tests, a_program_is_observed_wholly_or_told_why_not, 0,
                        sizeof observers / sizeof *observers);
    return suite;
}
