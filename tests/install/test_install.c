/* `make install` and `make uninstall`, and programs outside the checkout that use the result. The
 * slower ways in, from a tarball and through CMake, are in the script `adoption`. */
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#define EXAMPLE "'" SOURCE_DIR "/docs/examples/handles.c'"
#define COMPARE "compare --workers 1,2 --runs 1 --"

/* Every place is given, so that none comes from the environment of `make test`. */
static void make(const char *goal, const char *places) {
    outcome made = shell("make -s -C '" SOURCE_DIR "' %s LDCONFIG=true DESTDIR= LIBDIR=lib %s "
                         "BUILD=\"$(realpath --relative-base='" SOURCE_DIR "' '" BUILD_DIR "')\"",
                         goal, places);
    assert_succeeded(made);
}

static void assert_compared(outcome compared) {
    assert_succeeded(compared);
    assert_contains(compared.out, "future-first");
    assert_contains(compared.out, "deviations");
}

START_TEST(a_moved_copy_builds_and_measures_a_program) {
    make("install", "PREFIX=\"$PWD/first home\" LIBDIR=lib/deeper");
    outcome built = shell("mv 'first home' moved && export PKG_CONFIG_PATH=$PWD/moved/lib/deeper/"
                          "pkgconfig && ${CC:-cc} " EXAMPLE " $(pkg-config --cflags --libs wsf) "
                          "-o program && ./program");
    assert_succeeded(built);
    assert_compared(shell("moved/bin/wsf " COMPARE " ./program"));

    outcome loaded = shell("ldd program moved/bin/wsf | grep libwsf | grep -c \"$PWD/moved/\"");
    ck_assert_str_eq(loaded.out, "2\n");
    outcome traced = shell("moved/bin/wsf cc " EXAMPLE " -o traced && ./traced");
    assert_succeeded(traced);
}
END_TEST

START_TEST(a_statically_linked_program_can_be_measured) {
    make("install", "PREFIX=\"$PWD/home\"");
    outcome built =
        shell("export PKG_CONFIG_PATH=$PWD/home/lib/pkgconfig && ${CC:-cc} $CFLAGS " EXAMPLE
              " $(pkg-config --static --cflags --libs wsf | sed 's/-lwsf/-l:libwsf.a/') "
              "-o program && ! readelf -d program | grep 'NEEDED.*libwsf'");
    assert_succeeded(built);
    assert_compared(shell("home/bin/wsf " COMPARE " ./program"));

    outcome recorded = shell("LD_DEBUG=files WSF_TRACE=trace ./program 2>loaded && "
                             "grep instrument.so loaded && home/bin/wsf analyze trace");
    assert_succeeded(recorded);
    assert_contains(recorded.out, "/home/lib/wsf/instrument.so");
}
END_TEST

START_TEST(destdir_holds_everything_and_uninstall_takes_it_away) {
    const char *places = "DESTDIR=\"$PWD/root\" PREFIX=/opt/wsf LIBDIR=/opt/wsf/lib64";
    make("install", places);
    outcome listed =
        shell("cd root/opt/wsf && ls -L bin/wsf include/wsf.h include/wsf/task.h "
              "lib64/libwsf.so lib64/libwsf.so.0 lib64/libwsf.a lib64/pkgconfig/wsf.pc "
              "lib64/cmake/wsf/wsf-config.cmake lib64/wsf/instrument.so "
              "share/man/man1/wsf.1 share/man/man3/wsf.3 "
              "share/bash-completion/completions/wsf");
    assert_succeeded(listed);
    outcome stale = shell("grep -rlF -e \"$PWD/root\" -e '" BUILD_DIR "/lib' root");
    ck_assert_str_eq(stale.out, "");

    ck_assert_int_eq(shell("touch root/opt/wsf/include/other.h").status, 0);
    make("uninstall", places);
    outcome left = shell("cd root/opt/wsf && find . ! -type d -o -name wsf");
    ck_assert_str_eq(left.out, "./include/other.h\n");
}
END_TEST

START_TEST(a_change_of_compiler_or_flags_rebuilds) {
    outcome made = shell("build() { make -C '" SOURCE_DIR "' V=1 BUILD=\"$PWD/build\" \"$@\" "
                         "\"$PWD/build/obj/docs/examples/sort_serial.o\" | grep -c ' -c '; }; "
                         "build CC=cc CFLAGS=-O0; build CC=cc CFLAGS=-O0; "
                         "build CC=cc CFLAGS=-g; build 'CC=cc -pipe' CFLAGS=-g");
    ck_assert_str_eq(made.out, "1\n0\n1\n1\n");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("install");
    if (platform_under(UNDER_ASAN | UNDER_TSAN)) {
        test_skip("install", "programs built as the manual says cannot use a sanitized library");
        return suite;
    }
    TCase *tests = test_case(suite, "install");
    tcase_add_test(tests, a_moved_copy_builds_and_measures_a_program);
    tcase_add_test(tests, a_statically_linked_program_can_be_measured);
    tcase_add_test(tests, destdir_holds_everything_and_uninstall_takes_it_away);
    tcase_add_test(tests, a_change_of_compiler_or_flags_rebuilds);
    return suite;
}
