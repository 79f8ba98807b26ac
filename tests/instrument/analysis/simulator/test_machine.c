/* The machine follows the scheduler's table. */
#include "instrument/analysis/simulator/machine.h"
#include "instrument/analysis/simulator/sequential.h"
#include "tests/support/dags/dags.h"
#include "tests/support/programs/reference.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <string.h>

/* The root's strands come first, then each future's in the order of the text. */
static const struct {
    const char *text;
    wsf_policy policy;
    const char *order;
} cases[] = {
    {"", WSF_FUTURE_FIRST, "0"},
    {"a() !a", WSF_FUTURE_FIRST, "0 3 1 2"},
    {"a() !a", WSF_PARENT_FIRST, "0 1 3 2"},
    {"a() b() !a !b", WSF_PARENT_FIRST, "0 1 2 6 5 3 4"},
    /* Fulfill goes on, and the earliest waiter is popped first. */
    {"a(?P) b(?P) +P", WSF_FUTURE_FIRST, "0 4 1 6 2 3 5 7"},
    /* So it is when a future ends. */
    {"a(?P) b(?a) c(?a) +P", WSF_FUTURE_FIRST, "0 5 1 7 2 9 3 4 6 8 10"},
    /* The caller of a nested run goes on only after its untouched futures. */
    {"a() [b()]", WSF_PARENT_FIRST, "0 1 4 5 6 2 3"},
    /* It goes before the waiter that the run's last future would have resumed. */
    {"a(?P) [+P]", WSF_FUTURE_FIRST, "0 3 1 5 6 2 4"},
    {"a() ; b()", WSF_PARENT_FIRST, "0 1 2 3 4 5"},
    /* A run that waits for a later one lets that one start. */
    {"!P ; +P", WSF_FUTURE_FIRST, "0 2 3 1"},
};

static strand_id *order_of(const dag *graph, wsf_policy policy) {
    problem why;
    strand_id *order = calloc(graph->strand_count, sizeof *order);
    ck_assert_msg(sequential_order(graph, policy, order, &why), "%s", why.text);
    return order;
}

START_TEST(one_worker_follows_each_rule) {
    dag graph = dag_from_text(cases[_i].text);
    strand_id *order = order_of(&graph, cases[_i].policy);
    char text[128] = "";
    for (uint32_t i = 0; i < graph.strand_count; i++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), i ? " %u" : "%u", order[i]);
    }
    ck_assert_str_eq(text, cases[_i].order);
    free(order);
    dag_free(&graph);
}
END_TEST

/* Gives each strand of the program its number in the DAG, which is a preorder. */
static void number_strands(const program *code, uint32_t thread, strand_id *numbers,
                           strand_id *next) {
    const program_future *future = &code->futures[thread];
    for (uint32_t i = 0; i < future->strand_count; i++) {
        numbers[future->first_strand + i] = (*next)++;
    }
    for (uint32_t i = 0; i < future->op_count; i++) {
        if (future->ops[i].kind == OP_FORK || future->ops[i].kind == OP_RUN) {
            number_strands(code, future->ops[i].operand, numbers, next);
        }
    }
}

START_TEST(one_worker_agrees_with_the_reference_scheduler) {
    wsf_policy policy = _i == 0 ? WSF_FUTURE_FIRST : WSF_PARENT_FIRST;
    uint32_t most_waiters = 0;
    for (uint64_t seed = 1; seed <= 400; seed++) {
        program *code = program_generate((program_options){
            .seed = seed, .forks = 60, .shape = seed % SHAPE_COUNT, .nested = seed % 3 == 0});
        reference *expected = reference_run(code, policy);
        dag graph = dag_from_program(code, 0);
        strand_id *order = order_of(&graph, policy);
        strand_id *numbers = calloc(code->strand_count, sizeof *numbers);
        number_strands(code, 0, numbers, &(strand_id){0});
        for (uint32_t i = 0; i < code->strand_count; i++) {
            if (order[i] != numbers[expected->order[i]]) {
                ck_abort_msg("seed %d differs at step %u", (int)seed, i);
            }
        }
        most_waiters =
            expected->most_waiters > most_waiters ? expected->most_waiters : most_waiters;
        free(numbers);
        free(order);
        dag_free(&graph);
        reference_free(expected);
        program_free(code);
    }
    ck_assert_uint_gt(most_waiters, 1);
}
END_TEST

START_TEST(a_thief_takes_the_top_and_the_plan_says_so) {
    dag graph = dag_from_text("a() b() !b !a");
    machine stage;
    schedule plan;
    problem why;
    ck_assert(machine_open(&stage, &graph, 2, WSF_PARENT_FIRST, &plan, false, &why));
    ck_assert(machine_start_run(&stage));
    ck_assert_uint_eq(machine_steal(&stage, 1, 0), DAG_NONE);
    ck_assert_uint_eq(machine_step(&stage, 0), 1);
    ck_assert_uint_eq(machine_step(&stage, 0), 2);
    ck_assert_uint_eq(machine_steal(&stage, 1, 0), 5);
    ck_assert_uint_eq(machine_step(&stage, 0), 6);
    ck_assert_uint_eq(machine_step(&stage, 0), 3);
    ck_assert_uint_eq(machine_step(&stage, 0), DAG_NONE);
    ck_assert_uint_eq(machine_step(&stage, 1), 4);
    ck_assert_uint_eq(machine_step(&stage, 1), DAG_NONE);
    ck_assert(!machine_start_run(&stage));
    ck_assert(machine_close(&stage, &why));

    ck_assert(plan.simulated);
    static const strand_id order[] = {0, 1, 2, 6, 3, 5, 4};
    ck_assert_int_eq(memcmp(plan.order, order, sizeof order), 0);
    ck_assert_uint_eq(plan.first[1], 5);
    ck_assert_int_eq(schedule_victim(&plan, 5), 0);
    ck_assert_int_eq(schedule_victim(&plan, 6), -1);
    ck_assert_uint_eq(plan.rank[3], 1);
    schedule_free(&plan);
    dag_free(&graph);
}
END_TEST

START_TEST(a_cycle_is_an_error) {
    dag graph = dag_from_text("!P +P");
    strand_id order[3];
    problem why;
    ck_assert(!sequential_order(&graph, WSF_FUTURE_FIRST, order, &why));
    ck_assert_ptr_nonnull(strstr(why.text, "2 strands"));
    dag_free(&graph);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("machine");
    TCase *tests = test_case(suite, "machine");
    tcase_add_loop_test(tests, one_worker_follows_each_rule, 0, sizeof cases / sizeof *cases);
    tcase_add_loop_test(tests, one_worker_agrees_with_the_reference_scheduler, 0, 2);
    tcase_add_test(tests, a_thief_takes_the_top_and_the_plan_says_so);
    tcase_add_test(tests, a_cycle_is_an_error);
    return suite;
}
