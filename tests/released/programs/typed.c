/* Typed tasks, as release 0.1.0 has them: frames that fit a slot, and frames that do not. */
#include "require.h"

#include <wsf.h>

enum { LEAVES = 512, BLOCK_WORDS = 40 };

typedef struct {
    long low, high, sum;
} summary;

typedef struct {
    long words[BLOCK_WORDS];
} block;

static atomic_int visits;

WSF_TASK(long, fib, int, n) {
    if (n < 2) {
        return n;
    }
    fib_future first = fib_fork(n - 1);
    long second = fib(n - 2);
    return fib_touch(first) + second;
}

WSF_TASK(summary, summarise, long, begin, long, end) {
    if (end - begin == 1) {
        return (summary){begin, begin, begin};
    }
    summarise_future first = summarise_fork(begin, (begin + end) / 2);
    summary right = summarise((begin + end) / 2, end);
    summary left = summarise_touch(first);
    return (summary){left.low, right.high, left.sum + right.sum};
}

WSF_TASK(block, count_down, block, counted, int, depth) {
    counted.words[depth] = depth;
    return depth == 0 ? counted : count_down_touch(count_down_fork(counted, depth - 1));
}

WSF_TASK(void, visit) {
    atomic_fetch_add(&visits, 1);
}

static double weigh(char a, short b, int c, long d, float e, double f, unsigned g, const int *h) {
    return (double)(a + b + c + d + g + *h) + e + f;
}
WSF_DECLARE_TASK(double, weigh, char, a, short, b, int, c, long, d, float, e, double, f, unsigned,
                 g, const int *, h);

WSF_TASK(long, root, int, n) {
    static const int eight = 8;
    summary all = summarise(0, LEAVES);
    require(all.low == 0 && all.high == LEAVES - 1 && all.sum == LEAVES * (LEAVES - 1) / 2);
    block counted = count_down((block){{0}}, BLOCK_WORDS - 1);
    for (int i = 0; i < BLOCK_WORDS; i++) {
        require(counted.words[i] == i);
    }
    weigh_future weight = weigh_fork(1, 2, 3, 4, 5, 6, 7, &eight);
    require(weigh_get(weight) == 36 && weigh_touch(weight) == 36);
    visit_touch(visit_fork());
    visit_release(visit_fork());
    return fib(n);
}

int main(void) {
    long result = 0;
    require(root_run(&result, 20) == WSF_OK && result == 6765);
    require(visit_run() == WSF_OK && atomic_load(&visits) == 3);
    return 0;
}
