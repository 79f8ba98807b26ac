/* wsf.h in users' compilers: strict C11 and C++17, and the mistakes that must not compile. */
#include "tests/support/tasks.h"

#include <stdio.h>

#define STRICT "-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wundef -Werror"
#define INCLUDE "-I'" SOURCE_DIR "/include'"

static const struct {
    const char *program, *language;
} compilers[] = {{"gcc", "-x c -std=c11"},
                 {"clang", "-x c -std=c11"},
                 {"g++", "-x c++ -std=c++17"},
                 {"clang++", "-x c++ -std=c++17"}};

static void write_source(const char *head, const char *tail) {
    FILE *file = fopen(scratch_path("user.txt"), "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "#include <wsf.h>\n%s\n%s\n", head, tail);
    ck_assert_int_eq(fclose(file), 0);
}

static const char tasks[] =
    "typedef struct { double x, y; } point;\n"
    "typedef struct { char bytes[200]; } page;\n"
    "WSF_TASK(long, fib, int, n) {\n"
    "    if (n < 2) return n;\n"
    "    fib_future first = fib_fork(n - 1);\n"
    "    long second = fib(n - 2);\n"
    "    return fib_touch(first) + second;\n"
    "}\n"
    "WSF_TASK(point, scale, point, p, const double, by) { p.x *= by; p.y *= by; return p; }\n"
    "WSF_TASK(page, mark, page, p) { p.bytes[199] = 'x'; return p; }\n"
    "WSF_TASK(void, nothing) {}\n";

static const char whole_program[] =
    "static void *same(void *value) { return value; }\n"
    "WSF_TASK(int, root, int, n) {\n"
    "    static page blank;\n"
    "    point p = {1, 2};\n"
    "    nothing_touch(nothing_fork());\n"
    "    return fib(n) == 6765 && scale_touch(scale_fork(p, 3)).y > 5 &&\n"
    "           mark_touch(mark_fork(blank)).bytes[199] == 'x' &&\n"
    "           wsf_touch(wsf_fork(same, &p)) == &p;\n"
    "}\n"
    "int main(void) {\n"
    "    wsf_config config = WSF_CONFIG_INIT;\n"
    "    wsf_stats stats = WSF_STATS_INIT;\n"
    "    int right = 0;\n"
    "    return root_run(&right, 20) || !right || wsf_runtime_config(NULL, &config) ||\n"
    "           wsf_runtime_stats(NULL, &stats) || stats.forks != 10949;\n"
    "}";

static void build_and_run(int compiler, const char *flags) {
    write_source(tasks, whole_program);
    assert_succeeded(shell("%s %s -O2 %s " STRICT " " INCLUDE " user.txt -L'%s/lib' -lwsf "
                           "-Wl,-rpath,'%s/lib' -o user && export WSF_WORKERS=2 && "
                           "WSF_POLICY=future-first ./user && WSF_POLICY=parent-first ./user",
                           compilers[compiler].program, compilers[compiler].language, flags,
                           BUILD_DIR, BUILD_DIR));
}

START_TEST(a_program_builds_without_warnings_and_runs) {
    build_and_run(_i, "");
}
END_TEST

START_TEST(a_fork_passes_clangs_control_flow_integrity) {
    build_and_run(_i, "-flto -fvisibility=hidden -fsanitize=cfi -fno-sanitize-ignorelist");
}
END_TEST

/* One to a line, so that one compilation shows each to be an error. */
static const char *const mistakes[] = {
    "void too_few(void) { fib_fork(); }",
    "void too_many(void) { fib_fork(1, 2); }",
    "void wrong_argument(point p) { fib_fork(p); }",
    "void wrong_handle(scale_future f) { fib_touch(f); }",
    "void untyped_touch(fib_future f) { wsf_touch(f); }",
    "void untyped_handle(wsf_future f) { fib_get(f); }",
    "point wrong_result(fib_future f) { return fib_touch(f); }",
    "void value_of_void(nothing_future f) { int x = nothing_touch(f); (void)x; }",
    "void wrong_place(int *result) { fib_run(result, 1); }",
};

START_TEST(each_mistake_is_an_error) {
    char text[2000] = "#line 101";
    for (size_t i = 0; i < COUNT(mistakes); i++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), "\n%s", mistakes[i]);
    }
    write_source(tasks, text);
    /* C lets a compiler merely warn of a pointer of the wrong type. */
    outcome result = shell("LC_ALL=C %s %s -fsyntax-only -pedantic-errors " INCLUDE " user.txt 2>&1"
                           " | grep -v ': warning'",
                           compilers[_i].program, compilers[_i].language);
    for (size_t i = 0; i < COUNT(mistakes); i++) {
        char place[32];
        snprintf(place, sizeof place, "user.txt:%zu:", 101 + i);
        ck_assert_msg(strstr(result.out, place), "%s accepts: %s", compilers[_i].program,
                      mistakes[i]);
    }
}
END_TEST

static const struct {
    bool only_cxx;
    const char *source, *cause;
} refusals[] = {
    {false, "WSF_TASK(int, f, int n) { return n; }", "needs_a_type_then_a_comma"},
    {false,
     "WSF_TASK(int, f, int, a, int, b, int, c, int, d, int, e, int, g, int, h, int, i, int, j) { "
     "return a + j; }",
     "at most eight parameters"},
    {false, "typedef void none; WSF_TASK(none, f) {}", "write `void` itself"},
    {true, "struct owner { ~owner(); };\nWSF_TASK(void, f, owner, o) {}", "by their bytes"},
    {true, "struct owner { ~owner(); };\nWSF_TASK(owner, f) { return {}; }", "by its bytes"},
    {true, "WSF_TASK(int &, f, int *, p) { return *p; }", "by its bytes"},
    {true, "WSF_TASK(int, f, int &&, n) { return n; }", "by their bytes"},
    {true, "WSF_TASK(long, f, const long &, n) { return n; } void g(int n) { f_fork(n); }",
     "outlive this temporary"},
    {true, "#include <utility>\nWSF_TASK(std::pair<int, int>, f, int, n) { return {n, n}; }",
     "needs an alias"},
    {true,
     "#include <utility>\nWSF_TASK(std::pair<int, int>, f, std::pair<int, int>, p) { return p; }",
     "needs an alias"},
};

/* The cause comes with the first error, and little else follows. */
START_TEST(a_bad_signature_is_explained) {
    for (size_t i = 0; i < COUNT(refusals); i++) {
        if (refusals[i].only_cxx && !strstr(compilers[_i].language, "c++")) {
            continue;
        }
        write_source("", refusals[i].source);
        outcome result =
            shell("! LC_ALL=C %s %s -fsyntax-only " INCLUDE
                  " user.txt 2>said && test $(wc -l <said) -le 60 && grep -m 1 error: said",
                  compilers[_i].program, compilers[_i].language);
        ck_assert_msg(strstr(result.out, refusals[i].cause), "%s on %s: %.1500s",
                      compilers[_i].program, refusals[i].source, file_text(scratch_path("said")));
    }
}
END_TEST

static void build_fixture(int compiler, const char *name, const char *flags) {
    outcome built = shell("%s %s %s " STRICT " " INCLUDE " '" SOURCE_DIR
                          "/tests/include/%s.c' -L'%s/lib' -lwsf -Wl,-rpath,'%s/lib' -o user",
                          compilers[compiler].program, compilers[compiler].language, flags, name,
                          BUILD_DIR, BUILD_DIR);
    assert_succeeded(built);
}

START_TEST(awkward_types_are_carried) {
    build_fixture(_i, "types_fixture", "-O1");
    assert_holds_everywhere("./user");
}
END_TEST

START_TEST(errno_is_that_of_the_present_thread) {
    const char *const ways[] = {"-O2", "-O3 -flto -DERRNO_FIRST"};
    for (size_t i = 0; i < COUNT(ways); i++) {
        build_fixture(_i, "errno_fixture", ways[i]);
        assert_holds_everywhere("./user");
    }
}
END_TEST

START_TEST(older_cxx_is_still_accepted) {
    write_source(tasks, whole_program);
    assert_succeeded(shell("g++ -x c++ -std=c++11 -fsyntax-only " STRICT " " INCLUDE " user.txt"));
}
END_TEST

/* It is then wrong, which also shows that the fixture can tell. */
START_TEST(errno_can_be_left_alone) {
    build_fixture(0, "errno_fixture", "-O2 -DWSF_KEEP_ERRNO");
    configure(WSF_FUTURE_FIRST, 2);
    ck_assert_int_eq(shell("./user").status, 1);
}
END_TEST

START_TEST(the_fixtures_hold_as_this_build_made_them) {
    assert_holds_everywhere("'" BUILD_DIR "/tests/include/types_fixture' && '" BUILD_DIR
                            "/tests/include/errno_fixture'");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("header");
    TCase *tests = test_case(suite, "header");
    start_quickly();
    for (int i = 0; i < (int)COUNT(compilers); i++) {
        if (!platform_has_program(compilers[i].program)) {
            test_skip(compilers[i].program, "this compiler is not installed");
            continue;
        }
        if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
            test_skip("whole programs and refusals",
                      "a plain build cannot use a sanitized library");
        } else {
            tcase_add_loop_test(tests, a_program_builds_without_warnings_and_runs, i, i + 1);
            tcase_add_loop_test(tests, a_bad_signature_is_explained, i, i + 1);
            if (strcmp(compilers[i].program, "clang") == 0) {
                tcase_add_loop_test(tests, a_fork_passes_clangs_control_flow_integrity, i, i + 1);
            }
        }
        tcase_add_loop_test(tests, each_mistake_is_an_error, i, i + 1);
        /* `make test` has these fixtures from one compiler, and `make test-full` from each. */
        if (platform_size() != SIZE_QUICK) {
            tcase_add_loop_test(tests, errno_is_that_of_the_present_thread, i, i + 1);
            tcase_add_loop_test(tests, awkward_types_are_carried, i, i + 1);
        }
    }
    tcase_add_test(tests, older_cxx_is_still_accepted);
    tcase_add_test(tests, the_fixtures_hold_as_this_build_made_them);
    if (runs_unless(UNDER_ASAN | UNDER_TSAN, "WSF_KEEP_ERRNO", "needs a sanitized program")) {
        tcase_add_test(tests, errno_can_be_left_alone);
    }
    return suite;
}
