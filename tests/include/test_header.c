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

START_TEST(a_program_builds_without_warnings_and_runs) {
    write_source(tasks, whole_program);
    outcome result = shell("%s %s -O2 " STRICT " " INCLUDE " user.txt -L'%s/lib' -lwsf "
                           "-Wl,-rpath,'%s/lib' -o user && export WSF_WORKERS=2 && "
                           "WSF_POLICY=future-first ./user && WSF_POLICY=parent-first ./user",
                           compilers[_i].program, compilers[_i].language, BUILD_DIR, BUILD_DIR);
    assert_succeeded(result);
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

static void assert_refused(int compiler, const char *source, const char *message) {
    write_source("", source);
    outcome result = shell("%s %s -fsyntax-only " INCLUDE " user.txt", compilers[compiler].program,
                           compilers[compiler].language);
    ck_assert_msg(result.status != 0, "%s accepts: %s", compilers[compiler].program, source);
    assert_contains(result.err, message);
}

START_TEST(a_bad_signature_is_explained) {
    assert_refused(_i, "WSF_TASK(int, f, int n) { return n; }", "needs_a_type_then_a_comma");
    if (strstr(compilers[_i].language, "c++")) {
        assert_refused(_i, "struct owner { ~owner(); };\nWSF_TASK(void, f, owner, o) {}",
                       "by their bytes");
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("header");
    TCase *tests = test_case(suite, "header");
    for (int i = 0; i < (int)COUNT(compilers); i++) {
        if (!platform_has_program(compilers[i].program)) {
            test_skip(compilers[i].program, "this compiler is not installed");
            continue;
        }
        if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
            test_skip("a whole program", "a plain build cannot use a sanitized library");
        } else {
            tcase_add_loop_test(tests, a_program_builds_without_warnings_and_runs, i, i + 1);
        }
        tcase_add_loop_test(tests, each_mistake_is_an_error, i, i + 1);
        tcase_add_loop_test(tests, a_bad_signature_is_explained, i, i + 1);
    }
    return suite;
}
