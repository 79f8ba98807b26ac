/* wsf_for and wsf_reduce. */
#include "tests/support/tasks.h"

#include <stdalign.h>

typedef struct {
    size_t begin, end, grain;
} range;

static const range ranges[] = {
    {0, 0, 1},        {5, 5, 0},
    {0, 1, 0},        {7, 8, 100},
    {0, 1000, 1},     {3, 1000, 7},
    {0, 100000, 0},   {0, 2049, 0},
    {0, 64, 64},      {0, 65, 64},
    {0, 9, SIZE_MAX}, {SIZE_MAX - 100, SIZE_MAX, 3},
    {0, SIZE_MAX, 0}, {1, SIZE_MAX, SIZE_MAX / 5},
};

/* A run of neighbouring pieces. To join them does not commute, and shows any gap or overlap. */
typedef struct {
    size_t begin, end, pieces, longest;
    uint64_t cuts; /* a digest of where the pieces begin */
} span;

static void join(void *left, const void *right, void *context) {
    span *sum = left;
    const span *next = right;
    expect(context == ranges && sum->pieces > 0 && next->pieces > 0 && sum->end == next->begin);
    sum->end = next->end;
    sum->pieces += next->pieces;
    sum->longest = next->longest > sum->longest ? next->longest : sum->longest;
    sum->cuts += next->cuts;
}

static uint64_t digest(size_t begin) {
    return (begin + 1) * (begin + 3);
}

static void fold(size_t begin, size_t end, void *accumulator, void *context) {
    span *piece = accumulator;
    expect(context == ranges && begin < end && piece->pieces == 0 && piece->cuts == 99);
    *piece = (span){begin, end, 1, end - begin, digest(begin)};
}

typedef struct {
    atomic_size_t indices;
    _Atomic uint64_t cuts;
} tally;

static void count_piece(size_t begin, size_t end, void *context) {
    tally *seen = context;
    expect(begin < end && wsf_worker_id() >= 0);
    atomic_fetch_add(&seen->indices, end - begin);
    atomic_fetch_add(&seen->cuts, digest(begin));
}

/* Returns a digest of how the ranges were split. */
static void *split_every_range(void *unused) {
    uintptr_t all_cuts = (uintptr_t)unused;
    for (const range *r = ranges; r < ranges + COUNT(ranges); r++) {
        span whole = {.cuts = 99};
        tally seen = {0};
        expect(wsf_reduce(r->begin, r->end, r->grain, &whole, sizeof whole, fold, join,
                          (void *)ranges) == WSF_OK);
        expect(wsf_for(r->begin, r->end, r->grain, count_piece, &seen) == WSF_OK);
        expect(atomic_load(&seen.indices) == r->end - r->begin);
        if (r->begin == r->end) {
            expect(whole.pieces == 0 && whole.cuts == 99);
            continue;
        }
        expect(whole.begin == r->begin && whole.end == r->end);
        expect(r->grain ? whole.longest <= r->grain : whole.pieces <= 2048);
        expect(r->grain < r->end - r->begin || whole.pieces == 1);
        expect(atomic_load(&seen.cuts) == whole.cuts);
        all_cuts += whole.cuts;
    }
    return word(all_cuts);
}

START_TEST(ranges_are_split_alike_everywhere) {
    configure(_i, 1);
    void *outside = split_every_range(NULL);
    ck_assert_ptr_eq(word(run_root(split_every_range, NULL)), outside);
    wsf_runtime *crowd = new_runtime(_i, 3);
    void *inside = NULL;
    ck_assert_int_eq(wsf_runtime_run(crowd, split_every_range, NULL, &inside), WSF_OK);
    ck_assert_ptr_eq(inside, outside);
    ck_assert_int_eq(wsf_runtime_destroy(crowd), WSF_OK);
}
END_TEST

static void meet_in_piece(size_t begin, size_t end, void *arrivals) {
    expect(end == begin + 1);
    meet(arrivals, 4);
}

START_TEST(pieces_run_in_parallel) {
    configure(_i, 4);
    atomic_int arrivals = 0;
    ck_assert_int_eq(wsf_for(0, 4, 1, meet_in_piece, &arrivals), WSF_OK);
    ck_assert_int_eq(atomic_load(&arrivals), 4);
}
END_TEST

static void follow_on(size_t begin, size_t end, void *reached) {
    expect(*(size_t *)reached == begin);
    *(size_t *)reached = end;
}

static void fold_in_turn(size_t begin, size_t end, void *unused, void *reached) {
    (void)unused;
    follow_on(begin, end, reached);
}

static void keep_left(void *left, const void *right, void *context) {
    expect(left != right && context != NULL);
}

START_TEST(one_worker_goes_upwards) {
    configure(_i, 1);
    size_t reached = 0;
    char value = 0;
    ck_assert_int_eq(wsf_for(0, 1000, 3, follow_on, &reached), WSF_OK);
    ck_assert_int_eq(wsf_reduce(1000, 2000, 3, &value, 1, fold_in_turn, keep_left, &reached), 0);
    ck_assert_int_eq(wsf_loop(2000, 3000, follow_on, &reached), WSF_OK);
    ck_assert_uint_eq(reached, 3000);
}
END_TEST

enum { SIDE = 20 };
static uintptr_t grid[SIDE][SIDE];

static void fill_cells(size_t begin, size_t end, void *row) {
    for (size_t column = begin; column < end; column++) {
        ((uintptr_t *)row)[column] += (uintptr_t)wsf_touch(wsf_fork(identity, word(column + 1)));
    }
}

static void fill_rows(size_t begin, size_t end, void *unused) {
    (void)unused;
    for (size_t row = begin; row < end; row++) {
        expect(wsf_for(0, SIDE, 3, fill_cells, grid[row]) == WSF_OK);
    }
}

START_TEST(loops_nest_and_their_bodies_fork) {
    configure(_i, 3);
    ck_assert_int_eq(wsf_for(0, SIDE, 1, fill_rows, NULL), WSF_OK);
    for (size_t cell = 0; cell < (size_t)SIDE * SIDE; cell++) {
        expect(grid[cell / SIDE][cell % SIDE] == cell % SIDE + 1);
    }
}
END_TEST

/* Larger than a future's stack. */
enum { BINS = 300000 };
typedef struct {
    uint32_t bins[BINS];
} histogram;

static void bin(size_t begin, size_t end, void *accumulator, void *context) {
    (void)context;
    for (size_t i = begin; i < end; i++) {
        ((histogram *)accumulator)->bins[i * (BINS - 1) / 7]++;
    }
}

static void add_bins(void *left, const void *right, void *context) {
    (void)context;
    for (size_t i = 0; i < BINS; i++) {
        ((histogram *)left)->bins[i] += ((const histogram *)right)->bins[i];
    }
}

START_TEST(a_large_value_is_reduced) {
    configure(_i, 2);
    static histogram counts;
    ck_assert_int_eq(wsf_reduce(0, 8, 1, &counts, sizeof counts, bin, add_bins, NULL), WSF_OK);
    for (size_t i = 0; i < 8; i++) {
        ck_assert_uint_eq(counts.bins[i * (BINS - 1) / 7], 1);
    }
}
END_TEST

typedef struct {
    alignas(64) size_t count;
} vector;

static void count_aligned(size_t begin, size_t end, void *accumulator, void *context) {
    (void)context;
    expect((uintptr_t)accumulator % alignof(vector) == 0);
    ((vector *)accumulator)->count += end - begin;
}

static void add_counts(void *left, const void *right, void *context) {
    (void)context;
    ((vector *)left)->count += ((const vector *)right)->count;
}

START_TEST(an_over_aligned_value_stays_aligned) {
    configure(_i, 2);
    vector sum = {0};
    ck_assert_int_eq(wsf_reduce(0, 99, 1, &sum, sizeof sum, count_aligned, add_counts, NULL), 0);
    ck_assert_uint_eq(sum.count, 99);
}
END_TEST

START_TEST(bad_arguments_are_refused) {
    span value = {0};
    ck_assert_int_eq(wsf_for(0, 1, 1, NULL, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_reduce(0, 1, 1, NULL, sizeof value, fold, join, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_reduce(0, 1, 1, &value, sizeof value, NULL, join, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_reduce(0, 1, 1, &value, sizeof value, fold, NULL, NULL), WSF_EINVAL);
    tally seen = {0};
    int error = wsf_for(9, 2, 1, count_piece, &seen); /* empty, as in C, or refused */
    ck_assert(error == WSF_OK || error == WSF_EINVAL);
    ck_assert_uint_eq(atomic_load(&seen.indices), 0);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("loops");
    TCase *tests = test_case(suite, "loops");
    add_policy_test(tests, ranges_are_split_alike_everywhere);
    add_policy_test(tests, one_worker_goes_upwards);
    add_policy_test(tests, pieces_run_in_parallel);
    add_policy_test(tests, loops_nest_and_their_bodies_fork);
    add_policy_test(tests, a_large_value_is_reduced);
    add_policy_test(tests, an_over_aligned_value_stays_aligned);
    tcase_add_test(tests, bad_arguments_are_refused);
    return suite;
}
