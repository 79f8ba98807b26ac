/* When a comparison says `different-work` or `busy-machine`, on made-up runs. */
#include "instrument/analysis/comparison/conditions.h"
#include "tests/instrument/command/compare/made_up.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <math.h>

static made_up program;

static void fill(double values[CONFIGURATIONS][RUNS], const double each[CONFIGURATIONS]) {
    for (size_t i = 0; i < (size_t)CONFIGURATIONS * RUNS; i++) {
        values[i / RUNS][i % RUNS] = each[i / RUNS];
    }
}

/* A null `words` expects no finding. Returns the finding's share. */
static double expect(finding_kind kind, const char *words) {
    finding_list list = {0};
    problem why;
    ck_assert(conditions_find(&program.result, &list, &why));
    ck_assert_uint_eq(list.count, words != NULL);
    double share = NAN;
    if (words) {
        sentence message = finding_message(list.items);
        ck_assert_int_eq(list.items->kind, kind);
        ck_assert_ptr_null(list.items->site);
        assert_contains(message.text, words);
        share = list.items->share;
    }
    findings_free(&list);
    return share;
}

static const struct {
    double forks[CONFIGURATIONS];
    const char *words;
} workloads[] = {
    {{1000, 1000, 1000, 1000}, NULL},
    {{1000, 1000, 1050, 1020}, NULL},
    {{7, 7, 31, 31}, NULL}, /* eight pieces for each worker */
    {{NAN, NAN, NAN, NAN}, NULL},
    {{262143, 18, 9000, 18},
     "future-first on 1 worker made 262,143, and parent-first on 1 worker made 18."},
    {{1000, 1000, 3000, 2500}, "future-first on 4 workers made 3,000"},
    {{1000, 1000, 500, 500}, "future-first on 4 workers made 500"},
};

START_TEST(other_counts_of_forks_are_other_work) {
    make_up(&program, RUNS, (double[]){397, 397, 397, 97});
    fill(program.forks, workloads[_i].forks);
    double share = expect(FINDING_DIFFERENT_WORK, workloads[_i].words);
    if (workloads[_i].forks[2] > 1.1 * workloads[_i].forks[3]) {
        ck_assert_double_eq_tol(share, 0.75, 1e-9);
    } else {
        ck_assert_double_nan(share);
    }
}
END_TEST

static const struct {
    double waiting[CONFIGURATIONS];
    machine_load load;
    int command_cpus, program_cpus;
    const char *words;
} machines[] = {
    {{0, 0, 0.02, 0.02}, {3, 0.05, 0.01}, 4, 4, NULL},
    {{0, 0, 0.02, 0.02}, {3, 40, 0}, 64, 64, NULL}, /* the others kept to other CPUs */
    {{0, 0, 0.15, 0.15}, {3, 0, 0}, 4, 4, NULL},    /* waking takes a while */
    {{NAN, NAN, NAN, NAN}, {NAN, NAN, NAN}, 4, 0, NULL},
    {{0, 0, 0.15, 0.1},
     {3, 1, 0},
     4,
     4,
     "waited for a CPU 15% of the time, while others used 1.0 of"},
    {{0.6, 0, 0, 0}, {3, 1, 0}, 4, 4, "on 1 worker, workers waited for a CPU 60%"},
    {{0, 0, 0.5, 0.5}, {2, 0, 0}, 4, 4, "a CPU quota"},
    {{NAN, NAN, NAN, NAN}, {2, 2, 0}, 4, 4, "They used 2.0 of the 4 CPUs"},
    {{0, 0, 0, 0}, {3, 0, 1}, 4, 4, "Steal time was 25%"},
    {{0, 0, 0.5, 0.5}, {2, 0, 0}, 2, 2, "4 workers share 2 CPUs"},
    {{0, 0, 0.7, 0.7}, {1, 0, 0}, 4, 1, "narrowed its affinity mask"},
};

START_TEST(lost_cpu_time_is_a_busy_machine) {
    make_up(&program, RUNS, (double[]){397, 397, 197, 197});
    fill(program.waiting, machines[_i].waiting);
    program.result.load = machines[_i].load;
    program.result.cpus = machines[_i].command_cpus;
    program.settings[2].cpus = machines[_i].program_cpus;
    expect(FINDING_BUSY_MACHINE, machines[_i].words);
}
END_TEST

START_TEST(a_few_disturbed_runs_raise_nothing) {
    make_up(&program, RUNS, (double[]){397, 397, 197, 197});
    program.result.load.others = 1;
    program.waiting[2][0] = program.waiting[2][1] = program.waiting[2][2] = 0.9;
    expect(FINDING_BUSY_MACHINE, NULL);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("conditions");
    TCase *tests = test_case(suite, "conditions");
    tcase_add_loop_test(tests, other_counts_of_forks_are_other_work, 0,
                        sizeof workloads / sizeof workloads[0]);
    tcase_add_loop_test(tests, lost_cpu_time_is_a_busy_machine, 0,
                        sizeof machines / sizeof machines[0]);
    tcase_add_test(tests, a_few_disturbed_runs_raise_nothing);
    return suite;
}
