/* Where the tutorial starts: a merge sort on one core. */
#include "numbers.h"

int main(void) {
    shuffle_numbers();
    sort_serially(numbers, spare, COUNT);
    return check_numbers();
}
