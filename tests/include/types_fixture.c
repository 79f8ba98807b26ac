/* Awkward parameter and result types, in the common subset of C and C++. Prints each check that
 * fails. Forks come in threes, since the first takes the library's path and the rest the inline. */
#include <stdio.h>
#include <wsf.h>

static int failures;
#define THRICE(condition)                                                                          \
    for (int turn = 0; turn < 3; turn++) {                                                         \
        if (!(condition)) {                                                                        \
            printf("wrong: %s\n", #condition);                                                     \
            failures++;                                                                            \
        }                                                                                          \
    }

typedef int point[2];
typedef int grid[2][3];
typedef int unary(int);
typedef struct {
    const int fixed;
} sealed;
typedef union {
    double real;
    char bytes[100];
} mixed;
typedef enum { RED, GREEN } colour;

static int twice(int n) {
    return 2 * n;
}
static void count_call(int n) {
    failures += n;
}

WSF_TASK(int, sum, point, p) {
    return p[0] + p[1];
}
WSF_TASK(int, corner, grid, g) {
    return g[1][2];
}
WSF_TASK(int, last, const int[3], row) {
    return row[2];
}
WSF_TASK(int, apply, unary, f, int, n) {
    return f(n);
}
WSF_TASK(int, apply_pointer, int (*)(int), f, const int, n) {
    return f(n);
}
WSF_TASK(void (*)(int), choose) {
    return count_call;
}
WSF_TASK(sealed, same, sealed, s) {
    return s;
}
WSF_TASK(mixed, widen, float, x, unsigned char, c) {
    mixed m = {x};
    m.bytes[99] = (char)c;
    return m;
}
WSF_TASK(long double, halve, long double, x, colour, c) {
    return c == GREEN ? x / 2 : x;
}
WSF_TASK(const void *, pass, const void *__restrict, p) {
    return p;
}
WSF_TASK(int, eight, int, a, int, b, int, c, int, d, int, e, int, f, int, g, int, h) {
    return a + b + c + d + e + f + g + h;
}

#ifdef __cplusplus
#include <array>
#include <string>
#include <string_view>
#include <utility>

using range = std::pair<int, int>;
using row = std::array<int, 2>;
struct view {
    long *data;
    long size;
};
struct base {
    int id;
};
struct derived : view, base {};
struct made {
    explicit made(int n) : value(n) {}
    void operator&() const = delete;
    int value;
};

WSF_TASK(long, length, const view &, v) {
    return v.size;
}
WSF_TASK(void, append, std::string &, text, std::string_view, more) {
    text += more;
}
WSF_TASK(int, identify, const base &, b) {
    return b.id;
}
WSF_TASK(int, second, point &, p) {
    return p[1];
}
WSF_TASK(range, flip, range, r) {
    return {r.second, r.first};
}
WSF_TASK(row, spread, int, n) {
    return {n, n + 1};
}
WSF_TASK(made, remake, made, m) {
    return made(m.value + 1);
}

static void check_cxx(void) {
    long data[3] = {10, 20, 30};
    view v = {data, 3};
    derived d = {v, {7}};
    point p = {3, 4};
    std::string text;
    long size = 0;
    THRICE(length_touch(length_fork(v)) == 3)
    THRICE(length_run(&size, view{data, 2}) == WSF_OK && size == 2)
    THRICE((append_touch(append_fork(text, "ab")), text.size() == 2 * (size_t)turn + 2))
    THRICE(identify_touch(identify_fork(d)) == 7)
    THRICE(second_touch(second_fork(p)) == 4)
    THRICE(flip_touch(flip_fork({1, 2})) == range(2, 1))
    THRICE(spread_touch(spread_fork(4))[1] == 5)
    THRICE(remake_touch(remake_fork(made(1))).value == 2)
}
#endif

WSF_TASK(void, check) {
    point p = {3, 4};
    grid g = {{1, 2, 3}, {4, 5, 6}};
    sealed s = {9};
    int total = 0;
    THRICE(sum_touch(sum_fork(p)) == 7)
    THRICE(sum_run(&total, p) == WSF_OK && total == 7)
    THRICE(corner_touch(corner_fork(g)) == 6)
    THRICE(last_touch(last_fork(g[0])) == 3)
    THRICE(apply_touch(apply_fork(twice, 4)) == 8)
    THRICE(apply_pointer_touch(apply_pointer_fork(twice, 5)) == 10)
    THRICE(choose_touch(choose_fork()) == count_call)
    THRICE(same_touch(same_fork(s)).fixed == 9)
    THRICE(widen_touch(widen_fork(1, 'x')).bytes[99] == 'x')
    THRICE(halve_touch(halve_fork(3, GREEN)) == 1.5L)
    THRICE(pass_touch(pass_fork(p)) == p)
    THRICE(eight_touch(eight_fork(1, 2, 3, 4, 5, 6, 7, 8)) == 36)
#ifdef __cplusplus
    check_cxx();
#endif
}

int main(void) {
    return check_run() != WSF_OK || failures;
}
