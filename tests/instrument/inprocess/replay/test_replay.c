/* WSF_REPLAY on the real runtime. */
#include "instrument/analysis/simulator/simulation.h"
#include "instrument/inprocess/meter/measurement.h"
#include "instrument/inprocess/replay/cues.h"
#include "instrument/trace/trace.h"
#include "tests/support/dags/dags.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#define RANDOM_PROGRAM BUILD_DIR "/tests/random/program_fixture"
#define DEPARTING BUILD_DIR "/tests/instrument/inprocess/replay/departing_fixture"

static trace load(const char *name) {
    trace loaded;
    problem why;
    ck_assert_msg(trace_read(scratch_path(name), TRACE_SKIP_TIMES, &loaded, &why), "%s", why.text);
    return loaded;
}

static uint32_t count_steals(const trace *run) {
    uint32_t steals = 0;
    for (strand_id strand = 0; strand < run->graph.strand_count; strand++) {
        steals += schedule_victim(&run->plan, strand) >= 0;
    }
    return steals;
}

/* Returns the number of steals. */
static uint32_t assert_same_schedule(const char *one_name, const char *other_name) {
    trace one = load(one_name);
    trace other = load(other_name);
    size_t strands = one.graph.strand_count;
    ck_assert_uint_eq(dag_first_difference(&one.graph, &other.graph), DAG_NONE);
    ck_assert_uint_eq(one.plan.workers, other.plan.workers);
    ck_assert(memcmp(one.plan.first, other.plan.first, one.plan.workers * sizeof(uint32_t)) == 0);
    ck_assert(memcmp(one.plan.order, other.plan.order, strands * sizeof(strand_id)) == 0);
    ck_assert(memcmp(one.plan.rank, other.plan.rank, strands * sizeof(uint32_t)) == 0);
    ck_assert(memcmp(one.plan.stolen_from, other.plan.stolen_from, strands * sizeof(uint16_t)) ==
              0);
    uint32_t steals = count_steals(&one);
    trace_free(&one);
    trace_free(&other);
    return steals;
}

/* Turns the trace "recorded" into "schedule", in which steals are as quick as strands. */
static void write_simulated(uint32_t workers, wsf_policy policy, uint64_t seed, uint64_t cost) {
    trace recorded = load("recorded");
    simulation run;
    problem why;
    ck_assert(simulation_run(&recorded.graph, &(simulation_settings){workers, policy, seed, cost},
                             &run, &why));
    ck_assert(trace_write(scratch_path("schedule"), &recorded.graph, &run.plan, NULL, &why));
    schedule_free(&run.plan);
    trace_free(&recorded);
}

static void run_random(const char *variables, int workers, int seed, const char *options) {
    outcome run = shell("%s WSF_WORKERS=%d WSF_POLICY=%s " RANDOM_PROGRAM " --seed %d --forks 300 "
                        "--shape %s --nested %s",
                        variables, workers, wsf_policy_name(policy_of(seed)), seed,
                        program_shape_name(seed % 3 ? SHAPE_ANY : seed / 3 % SHAPE_COUNT), options);
    assert_succeeded(run);
}

START_TEST(recorded_runs_replay_worker_for_worker) {
    int workers = (int[]){2, 3, 8}[_i / 2 % 3];
    run_random("WSF_TRACE=recorded", workers, _i, "--naps 30 --force-steal --log first");
    run_random("WSF_REPLAY=recorded WSF_TRACE=replayed", workers, _i, "--naps 30 --log second");
    ck_assert(strcmp(file_text(scratch_path("first")), file_text(scratch_path("second"))) == 0);
    ck_assert_uint_gt(assert_same_schedule("recorded", "replayed"), 0);
}
END_TEST

START_TEST(simulated_schedules_replay_worker_for_worker) {
    int workers = (int[]){2, 5, 64}[_i / 2 % 3];
    run_random("WSF_TRACE=recorded", 1, _i, "");
    write_simulated((uint32_t)workers, policy_of(_i), (uint64_t)_i, 1);
    run_random("WSF_REPLAY=schedule WSF_TRACE=replayed", workers, _i, "");
    ck_assert_uint_gt(assert_same_schedule("schedule", "replayed"), 0);
}
END_TEST

START_TEST(a_report_measures_the_replayed_schedule) {
    run_random("WSF_TRACE=recorded", 1, 2, "");
    write_simulated(4, WSF_FUTURE_FIRST, 1, 1);
    run_random("WSF_REPLAY=schedule WSF_REPORT=report", 4, 2, "");
    measurement measured;
    problem why;
    ck_assert_msg(measurement_read(scratch_path("report"), &measured, &why), "%s", why.text);
    trace planned = load("schedule");
    ck_assert_double_eq(measured.steals, count_steals(&planned));
    trace_free(&planned);
    ck_assert_double_gt(measured.seconds, 0);
}
END_TEST

static void record_departing(const char *arguments) {
    outcome run = shell("WSF_WORKERS=1 WSF_TRACE=recorded " DEPARTING " %s", arguments);
    assert_succeeded(run);
    write_simulated(2, WSF_FUTURE_FIRST, 1, 0);
}

START_TEST(runs_replay_one_after_another) {
    const char *arguments = _i == 0 ? "plain 200" : "child 3";
    record_departing(arguments);
    outcome run =
        shell("WSF_WORKERS=2 WSF_REPLAY=schedule WSF_TRACE=replayed " DEPARTING " %s", arguments);
    assert_succeeded(run);
    ck_assert_uint_ge(assert_same_schedule("schedule", "replayed"), 3);
}
END_TEST

START_TEST(several_runtimes_replay_in_turn) {
    outcome first = shell("WSF_WORKERS=2 WSF_TRACE=recorded " DEPARTING " runtimes 3");
    outcome second =
        shell("WSF_WORKERS=2 WSF_REPLAY=recorded WSF_TRACE=replayed " DEPARTING " runtimes 3");
    assert_succeeded(first);
    assert_succeeded(second);
    ck_assert_str_eq(first.out, second.out);
    assert_same_schedule("recorded", "replayed");
}
END_TEST

static const struct {
    const char *variables, *arguments, *message;
    int status;
} departures[] = {
    {"", "extra-fork 2", "comes to a fork, not to a touch", WSF_EXIT_FAILURE},
    {"", "early-end 2", "comes to its task's end, not to a touch", WSF_EXIT_FAILURE},
    {"", "swapped 2", "a touch of another future", WSF_EXIT_FAILURE},
    {"", "overlap 2", "while another is under way", WSF_EXIT_FAILURE},
    {"", "plain 3", "starts a run after the last", WSF_EXIT_FAILURE},
    {"", "plain 1", "exits before the last strand", WSF_EXIT_FAILURE},
    {"", "exit 2", "exits before the last strand", WSF_EXIT_FAILURE},
    {"", "fails 1", "exits before the last strand", 3},
    {"WSF_DEADLOCK_MS=100", "blocked 2", "no strand has begun or ended", WSF_EXIT_FAILURE},
    {"WSF_WORKERS=3", "plain 2", "set WSF_WORKERS=2 WSF_POLICY=future-first", WSF_EXIT_FAILURE},
    {"WSF_POLICY=parent-first", "plain 2", "set WSF_WORKERS=2 WSF_POLICY=future-first",
     WSF_EXIT_FAILURE},
    {"WSF_REPLAY=missing", "plain 2", "missing", 1},
    {"WSF_REPLAY=" DEPARTING, "plain 2", "WSF_REPLAY", 1},
};

START_TEST(a_departure_gets_one_line) {
    record_departing("plain 2");
    outcome run = shell("WSF_WORKERS=2 WSF_REPLAY=schedule %s " DEPARTING " %s",
                        departures[_i].variables, departures[_i].arguments);
    assert_contains(run.err, departures[_i].message);
    ck_assert_int_eq(run.status, departures[_i].status);
    ck_assert_int_eq(strncmp(run.err, "wsf: ", 5), 0);
    ck_assert_str_eq(strchr(run.err, '\n'), "\n");
}
END_TEST

START_TEST(a_trace_of_overlapping_runs_is_refused) {
    record_departing("overlap");
    outcome run = shell("WSF_WORKERS=1 WSF_REPLAY=recorded " DEPARTING " overlap");
    assert_contains(run.err, "its runs overlap");
    ck_assert_int_eq(run.status, 1);
}
END_TEST

START_TEST(another_random_program_departs) {
    run_random("WSF_TRACE=recorded", 1, 2, "");
    write_simulated(8, WSF_FUTURE_FIRST, 1, 1);
    outcome run = shell("WSF_WORKERS=8 WSF_REPLAY=schedule " RANDOM_PROGRAM " --seed %d", _i);
    assert_contains(run.err, "departs from the schedule");
    ck_assert_int_eq(run.status, WSF_EXIT_FAILURE);
}
END_TEST

START_TEST(a_schedule_against_the_rules_is_refused) {
    dag graph = dag_from_text("a(~9) ~1 !a");
    simulation run;
    cue_list cues;
    problem why;
    ck_assert(
        simulation_run(&graph, &(simulation_settings){2, WSF_FUTURE_FIRST, 1, 0}, &run, &why));
    ck_assert(cues_find(&graph, &run.plan, &cues, &why));
    ck_assert_uint_eq(cues.count, 2); /* the steal follows the fork, and the end the touch */
    cues_free(&cues);
    if (_i == 0) {
        run.plan.rank[1] = 2;
    } else {
        run.plan.stolen_from[_i == 1 ? 0 : 1] = 2;
    }
    ck_assert(!cues_find(&graph, &run.plan, &cues, &why));
    assert_contains(why.text, "cannot have run strand");
    schedule_free(&run.plan);
    dag_free(&graph);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("replay");
    TCase *tests = test_case(suite, "replay");
    tcase_add_loop_test(tests, recorded_runs_replay_worker_for_worker, 0, 24);
    tcase_add_loop_test(tests, simulated_schedules_replay_worker_for_worker, 0, 24);
    tcase_add_test(tests, a_report_measures_the_replayed_schedule);
    tcase_add_loop_test(tests, runs_replay_one_after_another, 0, 2);
    tcase_add_test(tests, several_runtimes_replay_in_turn);
    tcase_add_loop_test(tests, a_departure_gets_one_line, 0,
                        sizeof departures / sizeof *departures);
    tcase_add_test(tests, a_trace_of_overlapping_runs_is_refused);
    tcase_add_loop_test(tests, another_random_program_departs, 10, 14);
    tcase_add_loop_test(tests, a_schedule_against_the_rules_is_refused, 0, 3);
    return suite;
}
