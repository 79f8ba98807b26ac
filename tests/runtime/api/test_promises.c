/* Promises: typed ones, and many at once. */
#include "tests/support/tasks.h"

typedef struct {
    double x, y;
} point;
typedef struct {
    _Alignas(128) char bytes[300];
} page;

WSF_PROMISE(point, corner);
WSF_PROMISE(page, sheet);
WSF_PROMISE(char, letter);

WSF_TASK(double, width, corner_future, later) {
    return corner_get(later).x;
}

WSF_TASK(void, carry) {
    for (int turn = 0; turn < 3; turn++) {
        corner_future corner = corner_promise();
        width_future readers[] = {width_fork(corner), width_fork(corner)};
        corner_fulfill(corner, (point){turn, 2.5});
        expect(width_touch(readers[0]) == turn && width_touch(readers[1]) == turn);
        expect(corner_touch(corner).y == 2.5);

        sheet_future sheet = sheet_promise();
        letter_future letter = letter_promise(), unread = letter_promise();
        page text = {.bytes[299] = (char)('a' + turn)};
        sheet_fulfill(sheet, text);
        text.bytes[299] = 0;
        letter_release(unread);
        letter_fulfill(unread, 'u');
        letter_fulfill(letter, sheet_touch(sheet).bytes[299]);
        expect(letter_touch(letter) == 'a' + turn);
    }
}

START_TEST(a_value_of_any_size_is_copied_to_its_readers) {
    configure_nth(_i);
    ck_assert_int_eq(carry_run(), WSF_OK);
}
END_TEST

enum { MANY = 2500 }; /* many slabs */

/* Neighbours in memory, each in another state: none may spill into the next. */
static void *mix_states(void *unused) {
    static wsf_future promises[MANY], readers[MANY];
    for (size_t i = 0; i < MANY; i++) {
        promises[i] = wsf_promise();
        if (i % 100 == 0) {
            readers[i] = wsf_fork(get_handle, &promises[i]);
        } else if (i % 3 == 0) {
            wsf_release(promises[i]);
        }
    }
    for (size_t i = MANY; i-- > 0;) {
        wsf_fulfill(promises[i], word(~i));
    }
    for (size_t i = 0; i < MANY; i++) {
        expect(i % 100 != 0 || wsf_touch(readers[i]) == word(~i));
        expect(i % 3 == 0 || wsf_get(promises[i]) == word(~i));
        expect(i % 3 != 1 || wsf_touch(promises[i]) == word(~i));
    }
    return unused;
}

static void *mix_states_in_a_nested_run(void *unused) {
    run_root(mix_states, NULL);
    return unused;
}

START_TEST(many_promises_keep_their_values_and_are_not_counted_as_forks) {
    configure_nth(_i);
    run_root(mix_states, NULL);
    run_root(mix_states_in_a_nested_run, NULL);
    run_root(mix_states, NULL);
    ck_assert_uint_eq(stats_of(NULL).forks, 3 * MANY / 100);
}
END_TEST

WSF_TASK(void, fulfill_twice) {
    sheet_future sheet = sheet_promise();
    sheet_fulfill(sheet, (page){0});
    sheet_fulfill(sheet, (page){0});
}

static void run_fulfill_twice(void) {
    fulfill_twice_run();
}

WSF_TASK(void, fulfill_unset) {
    corner_fulfill((corner_future){0}, (point){0});
}

static void run_fulfill_unset(void) {
    fulfill_unset_run();
}

START_TEST(misuse_is_named) {
    assert_fatal(in_child(run_fulfill_twice), "fulfilled twice");
    assert_fatal(in_child(run_fulfill_unset), "zeroed handle");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("promises");
    TCase *tests = test_case(suite, "promises");
    start_quickly();
    tcase_add_loop_test(tests, a_value_of_any_size_is_copied_to_its_readers, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, many_promises_keep_their_values_and_are_not_counted_as_forks, 0,
                        CONFIGURATIONS);
    tcase_add_test(tests, misuse_is_named);
    return suite;
}
