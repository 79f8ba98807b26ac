#include "instrument/analysis/comparison/sample.h"
#include "tests/support/suite.h"

#include <math.h>

#define SAMPLE(...)                                                                                \
    ((sample){sizeof((double[]){__VA_ARGS__}) / sizeof(double), (double[]){__VA_ARGS__}})

START_TEST(median_and_spread_ignore_an_outlier) {
    ck_assert_double_eq(sample_median(SAMPLE(11, 9, 1000, 10, 8)), 10);
    ck_assert_double_eq_tol(sample_spread(SAMPLE(11, 9, 1000, 10, 8)), 0.1, 1e-12);
    ck_assert_double_eq(sample_median(SAMPLE(4, 1, 2, 3)), 2.5);
    ck_assert_double_eq(sample_spread(SAMPLE(0, 0, 0)), 0);
    ck_assert_double_nan(sample_spread(SAMPLE(5)));
}
END_TEST

START_TEST(one_missing_repeat_loses_the_figure) {
    ck_assert_double_nan(sample_median(SAMPLE(1, NAN, 3)));
    ck_assert_double_nan(sample_p_value(SAMPLE(1, NAN, 3), SAMPLE(4, 5, 6)));
}
END_TEST

START_TEST(four_repeats_are_the_least_that_can_tell) {
    ck_assert_double_eq_tol(sample_p_value(SAMPLE(1, 2, 3), SAMPLE(4, 5, 6)), 0.1, 1e-12);
    ck_assert_double_eq_tol(sample_p_value(SAMPLE(5, 6, 7, 8), SAMPLE(1, 2, 3, 4)), 2 / 70.0,
                            1e-12);
    ck_assert_double_eq(sample_p_value(SAMPLE(7, 7, 7, 7, 7), SAMPLE(7, 7, 7, 7, 7)), 1);
}
END_TEST

/* Under noise alone every split of the ranks is as likely, so a p-value must be the share of splits
 * whose own is no greater. */
START_TEST(p_values_are_the_true_shares_of_all_splits) {
    enum { EACH = 6, SPLITS = 924 };
    double p[SPLITS];
    int splits = 0;
    for (unsigned mask = 0; mask < 1U << 2 * EACH; mask++) {
        if (__builtin_popcount(mask) == EACH) {
            double values[2][EACH];
            size_t used[2] = {0, 0};
            for (unsigned rank = 0; rank < 2 * EACH; rank++) {
                values[mask >> rank & 1][used[mask >> rank & 1]++] = rank;
            }
            p[splits++] = sample_p_value((sample){EACH, values[0]}, (sample){EACH, values[1]});
        }
    }
    ck_assert_int_eq(splits, SPLITS);
    for (int i = 0; i < splits; i++) {
        int as_extreme = 0;
        for (int j = 0; j < splits; j++) {
            as_extreme += p[j] <= p[i];
        }
        ck_assert_double_eq_tol(p[i], (double)as_extreme / SPLITS, 1e-9);
    }
}
END_TEST

START_TEST(large_samples_go_on_where_exact_ones_end) {
    double one[26];
    double other[26];
    for (int i = 0; i < 26; i++) {
        one[i] = i;
        other[i] = i + 4.5;
    }
    double exact = sample_p_value((sample){25, one}, (sample){25, other});
    double approximate = sample_p_value((sample){26, one}, (sample){26, other});
    ck_assert_double_lt(exact, SAMPLE_SIGNIFICANCE);
    ck_assert_double_eq_tol(approximate, exact, 0.005);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("sample");
    TCase *tests = test_case(suite, "sample");
    tcase_add_test(tests, median_and_spread_ignore_an_outlier);
    tcase_add_test(tests, one_missing_repeat_loses_the_figure);
    tcase_add_test(tests, four_repeats_are_the_least_that_can_tell);
    tcase_add_test(tests, p_values_are_the_true_shares_of_all_splits);
    tcase_add_test(tests, large_samples_go_on_where_exact_ones_end);
    return suite;
}
