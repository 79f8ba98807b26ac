#include "instrument/analysis/graph/structure.h"
#include "instrument/trace/symbols/names.h"
#include "instrument/trace/trace.h"
#include "tests/instrument/trace/symbols/marks.h"
#include "tests/support/platform.h"
#include "tests/support/suite.h"

#include <stdio.h>

static void compile(const char *compiler) {
    outcome built = shell("%s -I" SOURCE_DIR "/include " SITES_SOURCE " -L" BUILD_DIR
                          "/lib -Wl,-rpath," BUILD_DIR "/lib -lwsf -o program",
                          compiler);
    assert_succeeded(built);
}

static void record(const char *mode) {
    outcome ran = shell("WSF_WORKERS=1 WSF_TRACE=run.wsf ./program %s", mode);
    assert_succeeded(ran);
}

typedef struct {
    site_names names;
    const site_name *fork;
    const site_name *touch;
} offender;

static offender find_offender(void) {
    trace run;
    structure shape;
    offender found;
    problem why;
    bool done = trace_read(scratch_path("run.wsf"), TRACE_EVERYTHING, &run, &why) &&
                structure_classify(&run.graph, 0, &shape, &why) &&
                site_names_find(&run.graph, &found.names, &why);
    if (!done) {
        ck_abort_msg("%s", why.text);
    }
    found.fork = &found.names.sites[shape.offenses[CLASS_SINGLE_TOUCH].fork_site];
    found.touch = &found.names.sites[shape.offenses[CLASS_SINGLE_TOUCH].touch_site];
    trace_free(&run);
    return found;
}

static void expect_line(const site_name *name, const char *function, const char *comment) {
    char label[128];
    snprintf(label, sizeof label, "%s (sites_fixture.c:%u)", function, marked_line(comment));
    ck_assert_str_eq(name->label, label);
    ck_assert_ptr_null(name->no_line);
}

static const char *const compilers[] = {
    "gcc -g -O0",        "gcc -g -O2 -fPIE -pie",         "gcc -gdwarf-4 -O3 -fno-PIE -no-pie",
    "gcc -g -O2 -flto",  "clang -g -O0 -fno-PIE -no-pie", "clang -g -O2 -fPIE -pie",
    "g++ -x c++ -g -O2",
};

START_TEST(names_the_users_line) {
    compile(compilers[_i]);
    record("core");
    offender found = find_offender();
    expect_line(found.fork, "reads_twice", "core fork");
    expect_line(found.touch, "reads_twice", "core touch");
    site_names_free(&found.names);

    record("typed");
    found = find_offender();
    expect_line(found.fork, "typed_twice", "typed fork");
    expect_line(found.touch, "typed_twice", "typed touch");
    site_names_free(&found.names);
}
END_TEST

START_TEST(inlined_copies_of_a_line_are_one_site) {
    compile("gcc -g -O2");
    record("fork-join");
    offender found = find_offender();
    uint32_t copies = 0;
    uint32_t distinct = 0;
    for (uint32_t site = 0; site < found.names.count; site++) {
        if (found.names.sites[site].line == marked_line("fib fork")) {
            copies++;
            distinct += found.names.sites[site].same_as == site;
        }
    }
    ck_assert_uint_gt(copies, 1);
    ck_assert_uint_eq(distinct, 1);
    site_names_free(&found.names);
}
END_TEST

static const struct {
    const char *change, *label, *reason;
} losses[] = {
    {"strip --strip-debug program", "reads_twice (program+0x", "compile with -g"},
    {"strip program", "program+0x", "compile with -g"},
    {"cp " SITES_FIXTURE " program", "program+0x", "rebuilt"},
    {"echo text >program", "program+0x", "cannot be read"},
    {"rm program; mkfifo program", "program+0x", "cannot be read"},
    {"rm program", "program+0x", "cannot be read"},
};

START_TEST(falls_back_to_addresses) {
    compile("gcc -g -O0");
    record("core");
    for (size_t i = 0; i < sizeof losses / sizeof *losses; i++) {
        outcome changed = shell("%s", losses[i].change);
        assert_succeeded(changed);
        offender found = find_offender();
        ck_assert_msg(strstr(found.fork->label, losses[i].label) == found.fork->label, "%s: %s",
                      losses[i].change, found.fork->label);
        ck_assert_ptr_null(found.fork->file);
        assert_contains(found.fork->no_line, losses[i].reason);
        site_names_free(&found.names);
    }
}
END_TEST

START_TEST(finds_debug_information_in_a_file_of_its_own) {
    compile("gcc -g -O0");
    outcome split = shell("objcopy --only-keep-debug program program.debug && strip program && "
                          "objcopy --add-gnu-debuglink=program.debug program");
    assert_succeeded(split);
    record("core");
    offender found = find_offender();
    expect_line(found.fork, "reads_twice", "core fork");
    site_names_free(&found.names);
}
END_TEST

START_TEST(the_runtime_names_the_line_of_a_misuse) {
    compile("gcc -g -O0");
    char line[64];
    snprintf(line, sizeof line, "sites_fixture.c:%u", marked_line("/* misuse */"));
    outcome ran = shell("WSF_STACK_SIZE=64K ./program misuse");
    ck_assert_int_eq(ran.status, WSF_EXIT_FAILURE);
    assert_contains(ran.err, line);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("names");
    TCase *tests = test_case(suite, "sites");
    if (platform_under(UNDER_ASAN | UNDER_TSAN | UNDER_EMULATOR) || !platform_has_program("gcc")) {
        test_skip("names", "it needs gcc, and a library that a plain program can link");
        return suite;
    }
    for (int i = 0; i < (int)(sizeof compilers / sizeof *compilers); i++) {
        if (platform_has_program(compilers[i])) {
            tcase_add_loop_test(tests, names_the_users_line, i, i + 1);
        } else {
            test_skip(compilers[i], "that compiler is not installed");
        }
    }
    tcase_add_test(tests, inlined_copies_of_a_line_are_one_site);
    tcase_add_test(tests, falls_back_to_addresses);
    tcase_add_test(tests, finds_debug_information_in_a_file_of_its_own);
    tcase_add_test(tests, the_runtime_names_the_line_of_a_misuse);
    return suite;
}
