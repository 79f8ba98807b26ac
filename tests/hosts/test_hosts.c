/* wsf inside other people's processes and builds: plugins, linkers' marks and debug files. */
#include "tests/support/tasks.h"

#include <arpa/inet.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define HERE BUILD_DIR "/tests/hosts/"
#define ARCHIVE "'" BUILD_DIR "/lib/libwsf.a'"
#define PLUGIN_SOURCE "-I'" SOURCE_DIR "/include' '" SOURCE_DIR "/tests/hosts/plugin.c'"

START_TEST(a_plugin_that_holds_the_archive_can_be_unloaded) {
    int workers = configure_nth(_i);
    outcome result = shell("'" HERE "host' '" HERE "static_plugin.so'");
    assert_succeeded(result);
    /* One set of workers, and under ThreadSanitizer a thread of its own. */
    ck_assert_int_le(strtol(result.out, NULL, 10), workers + !!platform_under(UNDER_TSAN));
}
END_TEST

START_TEST(exceptions_follow_the_tasks_of_a_plugin_that_comes_late) {
    if (platform_under(UNDER_ASAN)) {
        /* It looks for __cxa_throw only once, at the start. */
        setenv("LD_PRELOAD", "libstdc++.so.6", 1);
    }
    assert_holds_everywhere("'" HERE "host' '" HERE "plugin.so' '" HERE "cxx_plugin.so'");
}
END_TEST

START_TEST(a_plugin_that_could_not_be_loaded_is_not_linked) {
    assert_succeeded(shell("cc -fPIC -DOWN_BYTES=4096 -c " PLUGIN_SOURCE));
    outcome refused = shell("cc -shared plugin.o " ARCHIVE " -lhwloc -o large.so");
    ck_assert_int_ne(refused.status, 0);
    assert_contains(refused.err, "Link it with libwsf.so");

    outcome cured = shell("cc -shared plugin.o -L'%s' -Wl,-rpath,'%s' -lwsf -o large.so && '" HERE
                          "host' ./large.so",
                          BUILD_DIR "/lib", BUILD_DIR "/lib");
    assert_succeeded(cured);

    /* Neither a program nor a library that is loaded with one has that limit. */
    outcome unlimited =
        shell("echo 'int plugin_check(void); int main(void) { return plugin_check(); }' >main.c && "
              "cc main.c plugin.o " ARCHIVE " -lhwloc && ./a.out && "
              "cc -shared -Wl,--defsym=_start=0 plugin.o " ARCHIVE " -lhwloc -o large.so && "
              "cc main.c ./large.so && ./a.out");
    assert_succeeded(unlimited);
}
END_TEST

/* Merging objects keeps the marks that all of them have, as linking a program does. */
START_TEST(every_object_is_marked_for_branch_protection) {
    outcome notes = shell("ld -r --whole-archive " ARCHIVE " '" BUILD_DIR
                          "/lib/wsf/'*.a -o all.o && readelf -n all.o");
    assert_succeeded(notes);
    ck_assert_msg(strstr(notes.out, "feature: IBT") || strstr(notes.out, "feature: BTI"), "%s",
                  notes.out);
    ck_assert(!strstr(notes.out, "SHSTK"));
}
END_TEST

START_TEST(every_exported_function_begins_with_a_landing_pad) {
    outcome bare = shell("nm -D --defined-only '%s' | awk '$2 == \"T\" { sub(/@.*/, \"\", $3); "
                         "print \"<\" $3 \">:\" }' >names && test -s names && "
                         "objdump -d '%s' | grep -A1 -Ff names | awk '/>:$/ { name = $2; getline; "
                         "if (!/endbr64|bti|paci/) print name }'",
                         BUILD_DIR "/lib/libwsf.so", BUILD_DIR "/lib/libwsf.so");
    assert_succeeded(bare);
    ck_assert_str_eq(bare.out, "");
}
END_TEST

/* Listens on the loopback address, and has DEBUGINFOD_URLS name it. */
static int open_debuginfod_server(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t length = sizeof address;
    int server = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    ck_assert_int_eq(bind(server, (struct sockaddr *)&address, length), 0);
    ck_assert_int_eq(listen(server, 8), 0);
    ck_assert_int_eq(getsockname(server, (struct sockaddr *)&address, &length), 0);
    char url[64];
    snprintf(url, sizeof url, "http://127.0.0.1:%d", ntohs(address.sin_port));
    setenv("DEBUGINFOD_URLS", url, 1);
    setenv("DEBUGINFOD_CACHE_PATH", scratch_path("cache"), 1);
    setenv("DEBUGINFOD_TIMEOUT", "1", 1);
    setenv("no_proxy", "*", 1);
    return server;
}

START_TEST(a_failure_asks_no_server_for_debug_information) {
    int server = open_debuginfod_server();
    assert_fatal(shell("objcopy --strip-debug '" HERE "misuse_fixture' bare && ./bare"), "bare+0x");
    ck_assert_msg(accept(server, NULL, NULL) < 0, "a request was made");
    close(server);
}
END_TEST

START_TEST(a_failure_finds_debug_information_that_was_split_off) {
    assert_fatal(shell("mkdir .debug && objcopy --only-keep-debug '" HERE
                       "misuse_fixture' .debug/lines && "
                       "objcopy --strip-debug --add-gnu-debuglink=.debug/lines '" HERE
                       "misuse_fixture' bare && ./bare"),
                 "misuse_fixture.c:5");
    assert_fatal(shell("cp '" HERE "host' .debug/lines && ./bare"), "bare+0x");
}
END_TEST

static bool has_library(const char *name) {
    glob_t found = {0};
    char pattern[64];
    snprintf(pattern, sizeof pattern, "/usr/lib*/{,*/}%s", name);
    bool has = glob(pattern, GLOB_BRACE, NULL, &found) == 0;
    globfree(&found);
    return has;
}

Suite *test_suite(void) {
    Suite *suite = suite_create("hosts");
    TCase *tests = test_case(suite, "hosts");
    start_quickly();
    tcase_add_loop_test(tests, a_plugin_that_holds_the_archive_can_be_unloaded, 0, CONFIGURATIONS);
    tcase_add_test(tests, exceptions_follow_the_tasks_of_a_plugin_that_comes_late);
    tcase_add_test(tests, a_failure_finds_debug_information_that_was_split_off);
    if (has_library("libdebuginfod.so.1")) {
        tcase_add_test(tests, a_failure_asks_no_server_for_debug_information);
    } else {
        test_skip("debuginfod", "its client library is not installed, so nothing could ask");
    }
    if (runs_unless(UNDER_ASAN | UNDER_TSAN, "linking", "changes the objects")) {
        tcase_add_test(tests, a_plugin_that_could_not_be_loaded_is_not_linked);
        tcase_add_test(tests, every_object_is_marked_for_branch_protection);
        tcase_add_test(tests, every_exported_function_begins_with_a_landing_pad);
    }
    return suite;
}
