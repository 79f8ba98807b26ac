/* wsf_for and wsf_reduce, as release 0.1.0 has them, from outside a task and inside one. */
#include "require.h"

#include <wsf.h>

enum { INDICES = 4096, GRAIN = 16 };

typedef struct {
    size_t begin, end, pieces;
} covered;

static void add_index(size_t begin, size_t end, void *sums) {
    for (size_t i = begin; i < end; i++) {
        ((size_t *)sums)[i] += i;
    }
}

static void cover(size_t begin, size_t end, void *accumulator, void *unused) {
    (void)unused;
    *(covered *)accumulator = (covered){begin, end, 1};
}

static void join(void *left, const void *right, void *unused) {
    covered *whole = left;
    const covered *next = right;
    (void)unused;
    require(whole->end == next->begin);
    *whole = (covered){whole->begin, next->end, whole->pieces + next->pieces};
}

static void *loop(void *sums) {
    covered all = {0, 0, 0};
    require(wsf_for(0, INDICES, GRAIN, add_index, sums) == WSF_OK);
    require(wsf_for(0, INDICES, 0, add_index, sums) == WSF_OK);
    require(wsf_reduce(0, INDICES, GRAIN, &all, sizeof all, cover, join, NULL) == WSF_OK);
    require(all.begin == 0 && all.end == INDICES && all.pieces == INDICES / GRAIN);
    return sums;
}

int main(void) {
    static size_t sums[INDICES];
    require(wsf_run(loop, loop(sums), NULL) == WSF_OK);
    for (size_t i = 0; i < INDICES; i++) {
        require(sums[i] == 4 * i);
    }
    return 0;
}
