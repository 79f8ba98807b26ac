/* The columns of a matrix are summed one by one, although it lies row by row. The cure exchanges
 * the loops. */
#include <stdio.h>
#include <stdlib.h>
#include <wsf.h>

enum { SIDE = 1024, BAND = 128, PASSES = 5 };
static long (*matrix)[SIDE];
static long sums[SIDE];

static void sum_band(size_t band) {
#ifdef CURED
    for (size_t row = 0; row < SIDE; row++) {
        for (size_t column = band * BAND; column < (band + 1) * BAND; column++) {
            sums[column] += matrix[row][column];
        }
    }
#else
    for (size_t column = band * BAND; column < (band + 1) * BAND; column++) {
        long sum = 0;
        for (size_t row = 0; row < SIDE; row++) {
            sum += matrix[row][column]; /* planted */
        }
        sums[column] += sum;
    }
#endif
}

static void sum_often(size_t band, size_t end, void *unused) {
    (void)end;
    (void)unused;
    for (int pass = 0; pass < PASSES; pass++) {
        sum_band(band);
    }
}

int main(void) {
    matrix = malloc(SIDE * sizeof *matrix);
    if (!matrix) {
        return 1;
    }
    for (long i = 0; i < (long)SIDE * SIDE; i++) {
        matrix[i / SIDE][i % SIDE] = i;
    }
    int error = wsf_for(0, SIDE / BAND, 1, sum_often, NULL);
    printf("%ld\n", sums[SIDE - 1]);
    free(matrix);
    return error;
}
