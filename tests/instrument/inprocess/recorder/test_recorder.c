#include "tests/support/dags/dags.h"
#include "tests/support/dags/traces.h"
#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <sys/stat.h>

#define FIXTURE BUILD_DIR "/tests/instrument/inprocess/recorder/recorded_fixture"
#define TREE_2 "a(b() !b) c() !c !a"

static trace loaded;

static void unload(void) {
    trace_free(&loaded);
}

/* Records into "t" unless the settings say otherwise. Recording never changes the exit status. */
static outcome run(const char *settings, const char *scenario) {
    outcome result =
        shell("export WSF_TRACE=t WSF_WORKERS=2; %s " FIXTURE " %s", settings, scenario);
    assert_succeeded(result);
    return result;
}

static outcome record(const char *settings, const char *scenario) {
    outcome result = run(settings, scenario);
    trace_expected(scratch_path("t"), &loaded);
    return result;
}

static void assert_dag(dag expected) {
    ck_assert_uint_eq(dag_first_difference(&loaded.graph, &expected), DAG_NONE);
    dag_free(&expected);
}

START_TEST(a_random_program_is_recorded_as_its_dag) {
    const int workers[] = {1, 2, 3, 8};
    const wsf_policy policy = 1 + _i % 2;
    const uint32_t forks = _i < 2 ? 20000 : 300;
    outcome result = shell("WSF_TRACE=t WSF_WORKERS=%d WSF_POLICY=%s " BUILD_DIR
                           "/tests/random/program_fixture --seed %d --forks %u --nested --naps 10 "
                           "--force-steal",
                           workers[(_i / 2 + 1) % 4], wsf_policy_name(policy), _i, forks);
    assert_succeeded(result);
    trace_expected(scratch_path("t"), &loaded);
    program *code =
        program_generate((program_options){.seed = _i, .forks = forks, .nested = true, .naps = 10});
    assert_dag(dag_from_program(code, 0));
    program_free(code);
    unsigned steals = 0;
    for (strand_id s = 0; s < loaded.graph.strand_count; s++) {
        steals += schedule_victim(&loaded.plan, s) >= 0;
    }
    char expected[64];
    snprintf(expected, sizeof expected, "\"steals\": %u,", steals);
    assert_contains(result.out, expected);
    ck_assert_int_eq(loaded.plan.policy, policy);
}
END_TEST

START_TEST(sites_do_not_depend_on_where_the_program_was_loaded) {
    record("", "small");
    dag_site fork = loaded.graph.sites[loaded.graph.site[0]];
    char *fixture = realpath(FIXTURE, NULL);
    struct stat file;
    ck_assert_int_eq(stat(FIXTURE, &file), 0);
    ck_assert_str_eq(loaded.graph.modules[fork.module].path, fixture);
    ck_assert_uint_lt(fork.address, 0x400000 + (uint64_t)file.st_size);
    assert_contains(shell("readelf -n " FIXTURE).out, loaded.graph.modules[fork.module].build_id);
    assert_contains(loaded.command, "recorded_fixture small");
    free(fixture);
    unload();
    record("", "small");
    ck_assert_uint_eq(loaded.graph.sites[loaded.graph.site[0]].address, fork.address);
}
END_TEST

START_TEST(every_runtime_that_ran_is_kept) {
    record("", "runtimes");
    assert_dag(dag_from_text("a() !a ;" TREE_2 "; a() !a ;" TREE_2));
    ck_assert_uint_eq(loaded.plan.runtime_count, 2);
    ck_assert_uint_eq(loaded.plan.workers, 3);
    ck_assert_int_eq(loaded.plan.policy, WSF_POLICY_DEFAULT);
    ck_assert_int_eq(loaded.plan.runtimes[1].policy, WSF_PARENT_FIRST);
    ck_assert_uint_eq(loaded.graph.runs[2].runtime, 1);
    ck_assert(!loaded.graph.runs[1].overlaps);
}
END_TEST

START_TEST(runs_that_overlap_are_marked) {
    record("", "overlap");
    assert_dag(dag_from_text("a() !a ;" TREE_2 ";" TREE_2));
    const dag_run *runs = loaded.graph.runs;
    ck_assert(!runs[0].overlaps && runs[1].overlaps && runs[2].overlaps);
}
END_TEST

START_TEST(awkward_processes_keep_their_runs) {
    static const struct {
        const char *scenario;
        const char *runs;
        uint32_t unfinished;
    } cases[] = {
        {"exit-in-root", TREE_2, 0},           {"exit-in-second-run", "a() !a", 1},
        {"run-at-exit", "a() !a ; a() !a", 0}, {"change-folder", "a() !a", 0},
        {"fork-child", "a() !a ; a() !a", 0},
    };
    /* With a thief, the root could exit before the other worker has reported a future's end. */
    const char *said = record(_i ? "" : "WSF_WORKERS=1", cases[_i].scenario).err;
    /* LeakSanitizer has a remark of its own for the child of a fork. */
    ck_assert_msg(platform_under(UNDER_ASAN) ? !strstr(said, "wsf: ") : !*said, "%s", said);
    assert_dag(dag_from_text(cases[_i].runs));
    ck_assert_uint_eq(loaded.graph.unfinished_runs, cases[_i].unfinished);
    ck_assert_str_eq(shell("ls -A | grep -v '^t$' | grep -c 'wsf\\|^t'").out, "0\n");
}
END_TEST

START_TEST(an_exit_amid_the_only_run_is_explained) {
    problem why;
    run(_i ? "WSF_POLICY=parent-first" : "", "exit-in-only-run");
    ck_assert(!trace_read(scratch_path("t"), TRACE_EVERYTHING, &loaded, &why));
    assert_contains(why.text, "exited during");
}
END_TEST

START_TEST(a_child_that_inherits_the_variable_gets_a_file_of_its_own) {
    assert_contains(record("", "start-child").err, "records into t.");
    assert_dag(dag_from_text("a() !a"));
    ck_assert_str_eq(run("WSF_TRACE='each%%-%p'", "start-child").err, "");
    ck_assert_str_eq(shell("ls t.[0-9]* each%%-[0-9]* | wc -l").out, "3\n");
}
END_TEST

START_TEST(a_trace_that_cannot_be_written_costs_nothing_else) {
    static const char *const cases[][3] = {
        {"WSF_TRACE=absent/t", "large", "No such file"},
        {"WSF_TRACE=.", "large", "directory"},
        {"WSF_TRACE=/dev/full", "large", "No space left"},
        {"mkfifo p; WSF_TRACE=p", "large", "pipe"},
        {"ulimit -f 200;", "large", "too large"},
        {"WSF_TRACE_LIMIT=' 100k'", "large", "limit of 100 KiB"},
        {"", "reuse-descriptors", "closed its descriptor"},
        {"ulimit -f 20;", "errno", "too large"},
        {"", "wild-access", "wsf_access"},
    };
    shell("echo older >t");
    outcome result = run(cases[_i][0], cases[_i][1]);
    assert_contains(result.err, "wsf: no trace was recorded");
    assert_contains(result.err, cases[_i][2]);
    ck_assert_str_eq(result.out, _i < 7 ? "done\n" : "");
    ck_assert_str_eq(shell("cat t mine .wsf*").out, "older\n");
}
END_TEST

START_TEST(a_killed_process_keeps_the_older_file) {
    shell("echo older >t");
    run("", "killed");
    ck_assert_str_eq(file_text(scratch_path("t")), "older\n");
}
END_TEST

START_TEST(a_bad_limit_is_refused) {
    outcome result = shell("WSF_TRACE=t WSF_TRACE_LIMIT=%s " FIXTURE " small", _i ? "33G" : "lots");
    ck_assert_int_ne(result.status, 0);
    assert_contains(result.err, "WSF_TRACE_LIMIT");
    assert_contains(result.err, "4K to 32G");
}
END_TEST

START_TEST(accesses_go_to_their_strands) {
    record("", "accesses");
    ck_assert_str_eq(strand_lines(&loaded.graph, 0), "1");
    ck_assert_str_eq(strand_lines(&loaded.graph, 1), "4 5 6");
    ck_assert_str_eq(strand_lines(&loaded.graph, 2), "1099511627776");
    ck_assert_str_eq(strand_lines(&loaded.graph, 3), "");
}
END_TEST

START_TEST(a_long_strand_amid_tiny_ones_keeps_its_time) {
    uint64_t elapsed = strtoull(record("WSF_WORKERS=1", "nap").out, NULL, 10);
    uint64_t work = 0;
    uint64_t nap = 0;
    for (strand_id s = 0; s < loaded.graph.strand_count; s++) {
        work += dag_duration(&loaded.graph, s);
        nap += loaded.graph.event[s] == WSF_EVENT_FULFILL ? dag_duration(&loaded.graph, s) : 0;
    }
    ck_assert_uint_ge(nap, 40000000);
    ck_assert_uint_le(work, elapsed + elapsed / 5);
}
END_TEST

START_TEST(memory_is_bounded_and_the_file_is_small) {
    const long forks = (1 << 16) + (1 << 20);
    struct stat file;
    ck_assert_int_lt(strtol(run("WSF_WORKERS=1", "growth").out, NULL, 10), 2048);
    ck_assert_int_eq(stat(scratch_path("t"), &file), 0);
    ck_assert_int_lt(file.st_size, 32 * forks);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("recorder");
    TCase *all = test_case(suite, "recorder");
    tcase_add_checked_fixture(all, NULL, unload);
    tcase_add_loop_test(all, a_random_program_is_recorded_as_its_dag, 0, 16);
    tcase_add_test(all, sites_do_not_depend_on_where_the_program_was_loaded);
    tcase_add_test(all, every_runtime_that_ran_is_kept);
    tcase_add_test(all, runs_that_overlap_are_marked);
    tcase_add_loop_test(all, awkward_processes_keep_their_runs, 0, 5);
    tcase_add_loop_test(all, an_exit_amid_the_only_run_is_explained, 0, 2);
    tcase_add_test(all, a_child_that_inherits_the_variable_gets_a_file_of_its_own);
    tcase_add_loop_test(all, a_trace_that_cannot_be_written_costs_nothing_else, 0, 9);
    tcase_add_test(all, a_killed_process_keeps_the_older_file);
    tcase_add_loop_test(all, a_bad_limit_is_refused, 0, 2);
    tcase_add_test(all, accesses_go_to_their_strands);
    tcase_add_test(all, a_long_strand_amid_tiny_ones_keeps_its_time);
    if (platform_under(UNDER_ANY_TOOL)) {
        test_skip("memory_is_bounded_and_the_file_is_small", "a tool's own memory would count");
    } else {
        tcase_add_test(all, memory_is_bounded_and_the_file_is_small);
    }
    return suite;
}
