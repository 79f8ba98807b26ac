/* The paper's constructions, in the simulator and on the real runtime. The expected values come
 * from a separate implementation of the scheduler's rules. */
#include "benchmarks/paper/driver/sections.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#define CONSTRUCTION BUILD_DIR "/benchmarks/construction"
#define DRIVER BUILD_DIR "/benchmarks/paper-driver"

typedef struct {
    uint64_t deviations, one_worker, two_workers;
} costs;

static const struct {
    const char *name;
    uint32_t k, d, n, lines;
    uint64_t strands, touches;
    costs future_first, parent_first;
} table[] = {
    {"chain", 8, 0, 0, 4, 28, 9, {18, 19, 44}, {2, 40, 40}},
    {"chain", 256, 0, 0, 64, 772, 257, {514, 575, 16704}, {2, 16640, 16640}},
    {"relay", 4, 0, 8, 4, 40, 13, {2, 5, 5}, {26, 5, 40}},
    {"relay", 8, 0, 256, 64, 796, 265, {2, 65, 65}, {530, 65, 16640}},
    {"relay-tree", 0, 3, 64, 16, 1627, 542, {2, 136, 136}, {1077, 136, 8704}},
    {"relay-tree", 0, 7, 64, 16, 26107, 8702, {2, 2176, 2176}, {17277, 2176, 139264}},
};

static trial run_trial(const construction *subject) {
    laboratory lab = {.program = CONSTRUCTION, .folder = scratch_dir()};
    trial result;
    problem why;
    ck_assert_msg(launcher_open(&lab.launch, NULL, &why), "%s", why.text);
    bool done = trial_run(&lab, subject, NULL, &result, &why);
    launcher_close(&lab.launch);
    ck_assert_msg(done, "%s", why.text);
    return result;
}

START_TEST(every_row_comes_out_exactly) {
    int row = _i / 2;
    costs expected = _i % 2 == 0 ? table[row].future_first : table[row].parent_first;
    trial result = run_trial(&(construction){table[row].name,
                                             _i % 2 == 0 ? WSF_FUTURE_FIRST : WSF_PARENT_FIRST,
                                             .size = {[SIZE_K] = table[row].k,
                                                      [SIZE_D] = table[row].d,
                                                      [SIZE_N] = table[row].n,
                                                      [SIZE_C] = table[row].lines}});
    for (int real = 0; real < 2; real++) {
        const trial_figures *found = real ? &result.real : &result.simulated;
        ck_assert_int_eq(found->category, CLASS_SINGLE_TOUCH);
        ck_assert_uint_eq(found->workers, 2);
        ck_assert_uint_eq(found->steals, 1);
        ck_assert_uint_eq(found->strands, table[row].strands);
        ck_assert_uint_eq(found->touches, table[row].touches);
        ck_assert_uint_eq(found->deviations, expected.deviations);
        ck_assert_uint_eq(found->sequential_misses, expected.one_worker);
        ck_assert_uint_eq(found->misses, expected.two_workers);
    }
}
END_TEST

/* n, k. With n = 1 it is figure (b). */
static const uint32_t trees[][2] = {{1, 1}, {1, 8}, {2, 5}, {3, 8}, {8, 16}, {21, 4}};

START_TEST(figure_c_has_n_k_squared_deviations) {
    uint32_t n = trees[_i][0];
    uint32_t k = trees[_i][1];
    trial result = run_trial(&(construction){"chain-tree",
                                             WSF_FUTURE_FIRST,
                                             {[SIZE_K] = k, [SIZE_N] = n, [SIZE_C] = 4},
                                             .force = FORCE_ROWS});
    ck_assert_uint_eq(result.real.workers, 3 * (uint64_t)n);
    ck_assert_uint_ge(result.real.deviations, (uint64_t)n * k * k);
    ck_assert_uint_eq(result.real.deviations, result.simulated.deviations);
    ck_assert_uint_eq(result.real.steals, (uint64_t)n * (2 * k + 1) - 1);
    ck_assert_uint_le(result.real.span, 4 * (uint64_t)k + 16);
    ck_assert(result.real.single_touch);
}
END_TEST

START_TEST(one_steal_ruins_the_unstructured_program) {
    enum { K = 32, LINES = 8 };
    trial result = run_trial(&(construction){"unstructured", WSF_FUTURE_FIRST,
                                             .size = {[SIZE_K] = K, [SIZE_C] = LINES}});
    ck_assert_int_eq(result.real.category, CLASS_UNSTRUCTURED);
    ck_assert_uint_eq(result.real.steals, 1);
    ck_assert_uint_ge(result.real.deviations, K);
    ck_assert_uint_eq(result.real.sequential_misses, LINES + 1);
    ck_assert_uint_eq(result.real.misses, (uint64_t)K * (LINES + 1));
}
END_TEST

START_TEST(larger_blocks_multiply_the_misses) {
    trial result = run_trial(
        &(construction){"relay", WSF_PARENT_FIRST,
                        .size = {[SIZE_K] = 4, [SIZE_N] = 8, [SIZE_C] = 4, [SIZE_BLOCK] = 100}});
    ck_assert_uint_eq(result.real.sequential_misses, 500);
    ck_assert_uint_eq(result.real.misses, 4000);
}
END_TEST

START_TEST(the_driver_checks_the_upper_bounds_and_keeps_traces) {
    outcome run = shell(DRIVER " " CONSTRUCTION " . bounds drawings && " WSF_COMMAND
                               " analyze --json chain.wsf");
    assert_succeeded(run);
    assert_contains(run.out, "local-touch   yes");
    assert_contains(run.out, "Every run kept to");
    assert_contains(run.out, "\"deviations\": 10");
}
END_TEST

static const char *const mistakes[][2] = {
    {CONSTRUCTION " chian", "no program \"chian\""},
    {CONSTRUCTION " chain k=0", "from 1 to"},
    {CONSTRUCTION " chain k=8x", "whole number"},
    {CONSTRUCTION " chain --k 8x", "whole number"},
    {CONSTRUCTION " chain q=1", "--help"},
    {DRIVER " " CONSTRUCTION " . growht", "sections: one-steal"},
    {DRIVER " ./absent . one-steal", "cannot start"},
};

START_TEST(mistakes_are_named) {
    outcome run = shell("%s", mistakes[_i][0]);
    ck_assert_int_ne(run.status, 0);
    assert_contains(run.err, mistakes[_i][1]);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("paper");
    TCase *tests = test_case(suite, "paper");
    tcase_add_loop_test(tests, every_row_comes_out_exactly, 0, 2 * COUNT_OF(table));
    tcase_add_loop_test(tests, figure_c_has_n_k_squared_deviations, 0, COUNT_OF(trees));
    tcase_add_test(tests, one_steal_ruins_the_unstructured_program);
    tcase_add_test(tests, larger_blocks_multiply_the_misses);
    tcase_add_test(tests, the_driver_checks_the_upper_bounds_and_keeps_traces);
    tcase_add_loop_test(tests, mistakes_are_named, 0, COUNT_OF(mistakes));
    return suite;
}
