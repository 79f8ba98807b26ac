/* Typed tasks at run time. What must not compile is in tests/include/. */
#include "tests/support/tasks.h"

#include <stdalign.h>

WSF_TASK(int, none) {
    return 7;
}
WSF_TASK(char, one, char, a) {
    return (char)(a + 1);
}
WSF_TASK(double, two, float, a, double, b) {
    return a - b;
}
WSF_TASK(long double, three, char, a, long double, b, short, c) {
    return a * b - c;
}
WSF_TASK(const char *, four, const char *, text, int, a, bool, b, size_t, c) {
    return text + a + b + c;
}
WSF_TASK(long, five, int, a, int, b, int, c, int, d, int, e) {
    return (((a * 10L + b) * 10 + c) * 10 + d) * 10 + e;
}
WSF_TASK(long, six, int, a, int, b, int, c, int, d, int, e, char, f) {
    return five(a, b, c, d, e) * 10 + f;
}
WSF_TASK(long, seven, int, a, int, b, int, c, int, d, int, e, char, f, double, g) {
    return six(a, b, c, d, e, f) * 10 + (long)g;
}
WSF_TASK(long, eight, long, a, long, b, long, c, long, d, long, e, long, f, long, g, long, h) {
    return seven((int)a, (int)b, (int)c, (int)d, (int)e, (char)f, (double)g) * 10 + h;
}
/* Arguments that share one word, and a result that comes back in no integer register. */
WSF_TASK(float, packed, signed char, a, float, b) {
    return (float)a * b;
}
WSF_TASK(short, narrow, short, a) {
    return (short)-a;
}
WSF_TASK(void *, untyped, void *, pointer) {
    return pointer;
}

WSF_TASK(void, every_arity) {
    static const char text[] = "abcdefgh";
    none_future f0 = none_fork();
    one_future f1 = one_fork('a');
    two_future f2 = two_fork(2.5F, 0.25);
    three_future f3 = three_fork(2, 1.5L, 1);
    four_future f4 = four_fork(text, 1, true, 3);
    five_future f5 = five_fork(1, 2, 3, 4, 5);
    six_future f6 = six_fork(1, 2, 3, 4, 5, 6);
    seven_future f7 = seven_fork(1, 2, 3, 4, 5, 6, 7);
    eight_future f8 = eight_fork(1, 2, 3, 4, 5, 6, 7, 8);
    expect(eight_touch(f8) == 12345678 && seven_touch(f7) == 1234567);
    expect(none_touch(f0) == 7 && one_touch(f1) == 'b' && two_touch(f2) == 2.25);
    expect(three_get(f3) == 2 && three_touch(f3) == 2 && four_touch(f4) == text + 5);
    expect(six_touch(f6) == 123456 && five_touch(f5) == 12345);
    expect(untyped_touch(untyped_fork(&f0)) == &f0);
    expect(packed_touch(packed_fork(-3, 0.5F)) == -1.5F && narrow_touch(narrow_fork(5)) == -5);
    float product = 0;
    expect(packed_run(&product, -2, 0.25F) == WSF_OK && product == -0.5F);
}

static atomic_int total;

WSF_TASK(void, add, int, amount) {
    atomic_fetch_add(&total, amount);
}

WSF_TASK(void, void_tasks) {
    atomic_store(&total, 0);
    add_touch(add_fork(1));
    expect(atomic_load(&total) == 1);
    add_future future = add_fork(2);
    add_get(future);
    expect(atomic_load(&total) == 3);
    add_release(future);
    expect(add_run(4) == WSF_OK && atomic_load(&total) == 7);
}

/* The analyzer follows a struct byte by byte, which takes minutes for the large ones. */
#ifdef __clang_analyzer__
#define ANALYZABLE(size) 8
#else
#define ANALYZABLE(size) size
#endif

/* Each struct is changed by the parent right after the fork, and comes back through a touch, a get
 * and a run. The sizes lie around the points where a value stops fitting a word, and a frame beside
 * its slot. */
#define STRUCT_TASK(name, size, alignment)                                                         \
    typedef struct {                                                                               \
        alignas(alignment) unsigned char bytes[ANALYZABLE(size)];                                  \
    } name##_data;                                                                                 \
    WSF_TASK(name##_data, name, name##_data, data) {                                               \
        for (size_t i = 0; i < (size); i++) {                                                      \
            data.bytes[i] = (unsigned char)(data.bytes[i] + i);                                    \
        }                                                                                          \
        return data;                                                                               \
    }                                                                                              \
    WSF_TASK(void, name##_round_trip) {                                                            \
        name##_data data;                                                                          \
        name##_future futures[4];                                                                  \
        for (int i = 0; i < 4; i++) {                                                              \
            memset(&data, i, sizeof data);                                                         \
            futures[i] = name##_fork(data);                                                        \
        }                                                                                          \
        expect(name##_run(&data, data) == WSF_OK && ascends(data.bytes, size, 3));                 \
        data = name##_touch(futures[3]);                                                           \
        expect(ascends(data.bytes, size, 3));                                                      \
        data = name##_touch(futures[0]);                                                           \
        expect(ascends(data.bytes, size, 0));                                                      \
        data = name##_get(futures[1]); /* and left open */                                         \
        expect(ascends(data.bytes, size, 1));                                                      \
        name##_release(futures[2]);                                                                \
    }

static bool ascends(const unsigned char *bytes, size_t size, unsigned first) {
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != (unsigned char)(first + i)) {
            return false;
        }
    }
    return true;
}

STRUCT_TASK(tiny, 3, 1)
STRUCT_TASK(one_word, 8, 1)
STRUCT_TASK(past_a_word, 9, 1)
STRUCT_TASK(fitting, 64, 64)
STRUCT_TASK(spilling, 65, 1)
STRUCT_TASK(aligned, 100, 256)
STRUCT_TASK(paged, 20000, 4096)

WSF_TASK(void, structs) {
    tiny_round_trip();
    one_word_round_trip();
    past_a_word_round_trip();
    fitting_round_trip();
    spilling_round_trip();
    aligned_round_trip();
    paged_round_trip();
}

WSF_TASK(spilling_data, expand, unsigned char, first) {
    spilling_data data;
    memset(&data, first, sizeof data);
    return spilling(data);
}

WSF_TASK(int, shrink, paged_data, data) {
    return data.bytes[sizeof data.bytes - 1];
}

WSF_TASK(void, lopsided_frames) {
    spilling_data big = expand_touch(expand_fork(5));
    expect(ascends(big.bytes, sizeof big.bytes, 5));
    paged_data data = {.bytes[sizeof data.bytes - 1] = 9};
    expect(shrink_touch(shrink_fork(data)) == 9);
}

static bool is_even(unsigned n);
static bool is_odd(unsigned n);
WSF_DECLARE_TASK(bool, is_even, unsigned, n);
WSF_DECLARE_TASK(bool, is_odd, unsigned, n);

static bool is_even(unsigned n) {
    return n == 0 || is_odd_touch(is_odd_fork(n - 1));
}

static bool is_odd(unsigned n) {
    return n != 0 && is_even_touch(is_even_fork(n - 1));
}

WSF_TASK(long, fib, int, n) {
    if (n < 2) {
        return n;
    }
    fib_future first = fib_fork(n - 1);
    long second = fib(n - 2);
    return fib_touch(first) + second;
}

WSF_TASK(fib_future, start_fib, int, n) {
    return fib_fork(n);
}

WSF_TASK(long, finish_fib, fib_future, future) {
    return fib_touch(future);
}

WSF_TASK(void, recursion_and_handles_as_values) {
    expect(is_even(100) && !is_even(101));
    fib_future returned = start_fib_touch(start_fib_fork(15));
    expect(finish_fib_touch(finish_fib_fork(returned)) == 610);
}

WSF_TASK(void, arguments_are_evaluated_once) {
    int calls = 0;
    fib_future future = fib_fork(++calls);
    expect(calls == 1 && fib_touch(future) == 1);
    expect(fib_touch(fib_fork((int)fib_touch(fib_fork(5)))) == 5);
}

static void (*const scenarios[])(void) = {every_arity,
                                          void_tasks,
                                          structs,
                                          lopsided_frames,
                                          recursion_and_handles_as_values,
                                          arguments_are_evaluated_once};

/* Later rounds find slots at hand, and so take the inline paths. */
static void *repeat_scenario(void *row) {
    for (int round = 0; round < 5; round++) {
        scenarios[(uintptr_t)row]();
    }
    return NULL;
}

START_TEST(scenarios_hold) {
    configure(policy_of(_i), 1);
    run_root(repeat_scenario, word((uintptr_t)row_of(_i)));
    wsf_runtime *crowd = new_runtime(policy_of(_i), 3);
    ck_assert_int_eq(wsf_runtime_run(crowd, repeat_scenario, word((uintptr_t)row_of(_i)), NULL), 0);
    ck_assert_int_eq(wsf_runtime_destroy(crowd), WSF_OK);
}
END_TEST

START_TEST(typed_tasks_are_roots) {
    configure(_i, 2);
    long result = 0;
    ck_assert_int_eq(fib_run(&result, 18), WSF_OK);
    ck_assert_int_eq(result, 2584);
    ck_assert_int_eq(fib_run(NULL, 5), WSF_OK);
    ck_assert_int_eq(eight_run(&result, 8, 7, 6, 5, 4, 3, 2, 1), WSF_OK);
    ck_assert_int_eq(result, 87654321);
    int small = 0;
    ck_assert_int_eq(none_run(&small), WSF_OK);
    ck_assert_int_eq(small, 7);
    ck_assert_int_eq(void_tasks_run(), WSF_OK);
    ck_assert_int_eq(atomic_load(&total), 7);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("typed");
    TCase *tests = test_case(suite, "typed");
    add_table_test(tests, scenarios_hold, COUNT(scenarios));
    add_policy_test(tests, typed_tasks_are_roots);
    return suite;
}
