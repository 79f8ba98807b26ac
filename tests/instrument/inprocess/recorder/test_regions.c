#include "instrument/inprocess/recorder/regions.h"
#include "tests/support/basics/random.h"
#include "tests/support/suite.h"

enum { LINES = 64 };

/* The longest stretch around a line in which all are as it is. */
static line_range stretch(const bool *covered, uint64_t line) {
    line_range range = {line, line};
    while (range.low && covered[range.low - 1] == covered[line]) {
        range.low--;
    }
    while (range.high <= LINES && covered[range.high] == covered[line]) {
        range.high++;
    }
    range.high = range.high > LINES ? UINT64_MAX : range.high;
    return range;
}

START_TEST(regions_agree_with_a_bitmap) {
    uint64_t state = 1;
    bool covered[LINES + 1] = {0};
    region_set set = {0};
    for (int round = 0; round < 2000; round++) {
        uint64_t low = random_below(&state, LINES - 7);
        line_range range = {low, low + 1 + random_below(&state, 8)};
        bool added = random_below(&state, 2);
        bool agrees = region_set_change(&set, range, added);
        for (uint64_t line = range.low; line < range.high; line++) {
            covered[line] = added;
        }
        for (uint64_t line = 0; line <= LINES; line++) {
            line_range expected = stretch(covered, line);
            agrees &= region_set_find(&set, line, &range) == covered[line] &&
                      range.low == expected.low && range.high == expected.high;
        }
        ck_assert_msg(agrees, "round %d", round);
    }
    region_set_free(&set);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("regions");
    tcase_add_test(test_case(suite, "regions"), regions_agree_with_a_bitmap);
    return suite;
}
