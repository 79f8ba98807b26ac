/* `make setup`, against stand-ins for the system's package tools that only write down their calls.
 */
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <sys/stat.h>

static void stand_in(const char *name, const char *script) {
    char relative[64];
    snprintf(relative, sizeof relative, "bin/%s", name);
    const char *path = scratch_path(relative);
    FILE *file = fopen(path, "wx");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "#!/bin/sh\n%s\n", script);
    ck_assert_int_eq(fclose(file), 0);
    ck_assert_int_eq(chmod(path, 0755), 0);
}

/* A PATH of plain tools alone, so that the real apt-get and sudo are out of reach. */
static void bare_system(void) {
    outcome made = shell("mkdir bin && touch calls && for tool in awk dirname env grep make nproc "
                         "sed sort; do ln -s \"$(command -v $tool)\" bin || exit; done");
    assert_succeeded(made);
    stand_in("id", "echo \"${USER_ID:-0}\"");
}

/* It has pkg-config and libhwloc-dev. */
static void debian_system(void) {
    bare_system();
    stand_in("dpkg-query", "case $4 in pkg-config | libhwloc-dev) echo installed ;;\n"
                           "libpapi-dev) echo config-files ;; *) exit 1 ;; esac");
    stand_in("apt-get", "echo \"apt-get $*\" >>\"$CALLS\"; exit \"${APT_STATUS:-0}\"");
}

/* Make's own calls to itself are written down too, and not run. */
static outcome make_with(const char *variables, const char *goals) {
    stand_in("submake", "echo \"make $*\" >>\"$CALLS\"");
    return shell("CALLS=$PWD/calls PATH=$PWD/bin %s bin/make -C '" SOURCE_DIR "' MAKE=submake %s",
                 variables, goals);
}

static const char *calls(void) {
    return file_text(scratch_path("calls"));
}

START_TEST(installs_what_the_goal_lacks_and_then_makes_it) {
    debian_system();
    outcome made = make_with("", "-j8 demo setup");
    assert_succeeded(made);
    const char *install = strstr(calls(), "apt-get install");
    ck_assert_ptr_nonnull(install);
    assert_contains(install, " libpapi-dev");
    assert_contains(install, " wamerican-huge");
    assert_contains(install, "\nmake demo\n");
    ck_assert(!strstr(install, "libhwloc-dev"));
    ck_assert(!strstr(install, " check"));
    ck_assert(!strstr(install, "clang"));
}
END_TEST

START_TEST(leaves_apt_alone_when_nothing_is_missing) {
    debian_system();
    outcome made = make_with("USER_ID=1000", "-j2 setup runtime");
    assert_succeeded(made);
    ck_assert_str_eq(calls(), "make runtime\n");
}
END_TEST

START_TEST(uses_sudo_when_not_root) {
    debian_system();
    stand_in("sudo", "printf 'sudo ' >>\"$CALLS\"; exec \"$@\"");
    outcome made = make_with("USER_ID=1000", "setup test");
    assert_succeeded(made);
    assert_contains(calls(), "sudo apt-get install");
    assert_contains(calls(), " check");
}
END_TEST

START_TEST(gives_the_command_when_there_is_no_sudo) {
    debian_system();
    outcome made = make_with("USER_ID=1000", "setup test");
    ck_assert_int_ne(made.status, 0);
    assert_contains(made.err, "as root, run: apt-get install ");
    ck_assert_str_eq(calls(), "");
}
END_TEST

START_TEST(stops_when_the_packages_cannot_be_installed) {
    debian_system();
    ck_assert_int_ne(make_with("APT_STATUS=100", "setup test").status, 0);
    ck_assert(!strstr(calls(), "make test"));
}
END_TEST

START_TEST(lists_the_packages_on_other_systems) {
    bare_system();
    outcome made = make_with("", "-j2 setup test");
    assert_succeeded(made);
    assert_contains(made.out, "    libhwloc-dev\n");
    ck_assert_str_eq(calls(), "make test\n");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("setup");
    TCase *tests = test_case(suite, "setup");
    tcase_add_test(tests, installs_what_the_goal_lacks_and_then_makes_it);
    tcase_add_test(tests, leaves_apt_alone_when_nothing_is_missing);
    tcase_add_test(tests, uses_sudo_when_not_root);
    tcase_add_test(tests, gives_the_command_when_there_is_no_sudo);
    tcase_add_test(tests, stops_when_the_packages_cannot_be_installed);
    tcase_add_test(tests, lists_the_packages_on_other_systems);
    return suite;
}
