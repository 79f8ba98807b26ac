/* A thousand deep stacks are no burst, but their memory must still go back. */
#include "tests/support/system.h"
#include "tests/support/tasks.h"

enum { TASKS = 1000, DEPTH_BYTES = 64 << 10 };

static wsf_future gate;
static atomic_int arrivals;
static long peak_bytes;

static void *dig_and_wait(void *unused) {
    char frame[DEPTH_BYTES];
    memset(frame, 1, sizeof frame);
    __asm__ __volatile__("" : : "r"(frame) : "memory");
    if (++arrivals == TASKS) {
        peak_bytes = system_resident_bytes();
        fulfill_handle(&gate);
    }
    wsf_get(gate);
    return unused;
}

static void *hold_many_stacks(void *unused) {
    gate = wsf_promise();
    arrivals = 0;
    for (size_t i = 0; i < TASKS; i++) {
        wsf_fork(dig_and_wait, NULL);
    }
    return unused;
}

START_TEST(a_surplus_of_stacks_goes_back_between_runs) {
    configure(policy_of(_i), 1 + row_of(_i));
    run_root(identity, NULL);
    long before = system_resident_bytes();
    long half = (long)TASKS * DEPTH_BYTES / 2;
    for (int round = 0; round < 2; round++) {
        run_root(hold_many_stacks, NULL);
        ck_assert_int_ge(peak_bytes - before, 2 * half);
        ck_assert_msg(system_resident_falls_to(before + half), "%ld more bytes are still resident",
                      system_resident_bytes() - before);
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("surplus");
    if (runs_unless(UNDER_ANY_TOOL, "a_surplus_of_stacks_goes_back_between_runs", OWN_MEMORY)) {
        add_table_test(test_case(suite, "surplus"), a_surplus_of_stacks_goes_back_between_runs, 2);
    }
    return suite;
}
