/* Where the tutorial ends: the same merge sort with a typed task. */
#include "numbers.h"

#include <wsf.h>

WSF_TASK(void, sort, int *, items, int *, scratch, size_t, count) {
    if (count <= 1024) {
        sort_serially(items, scratch, count);
        return;
    }
    size_t half = count / 2;
    sort_future left = sort_fork(items, scratch, half);
    sort(items + half, scratch + half, count - half);
    sort_touch(left);
    merge(items, scratch, half, count);
}

int main(void) {
    shuffle_numbers();
    int error = sort_run(numbers, spare, COUNT);
    if (error) {
        fprintf(stderr, "sort: %s\n", wsf_strerror(error));
        return EXIT_FAILURE;
    }
    return check_numbers();
}
