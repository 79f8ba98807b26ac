#include "benchmarks/problems/matmul.h"

#include <inttypes.h>
#include <stdlib.h>

#include "benchmarks/driver/support.h"

static long side = 800;
static long block = 64;
static matmul_job the_job;

static void multiply_block(product step, size_t stride) {
    for (size_t i = 0; i < step.rows; i++) {
        double *restrict c = step.c + i * stride;
        const double *a = step.a + i * stride;
        for (size_t k = 0; k < step.inner; k++) {
            const double *restrict b = step.b + k * stride;
            double factor = a[k];
            for (size_t j = 0; j < step.columns; j++) {
                c[j] += factor * b[j];
            }
        }
    }
}

product_split multiply_or_split(const product *step, product halves[2]) {
    size_t stride = (size_t)side;
    size_t longest = step->rows > step->columns ? step->rows : step->columns;
    if (longest <= (size_t)block && step->inner <= (size_t)block) {
        multiply_block(*step, stride);
        return PRODUCT_DONE;
    }
    halves[0] = halves[1] = *step;
    if (step->inner > longest) {
        size_t half = halves[0].inner /= 2;
        halves[1].inner -= half;
        halves[1].a += half;
        halves[1].b += half * stride;
        return HALVES_IN_TURN;
    }
    if (step->rows == longest) {
        size_t half = halves[0].rows /= 2;
        halves[1].rows -= half;
        halves[1].a += half * stride;
        halves[1].c += half * stride;
    } else {
        size_t half = halves[0].columns /= 2;
        halves[1].columns -= half;
        halves[1].b += half;
        halves[1].c += half;
    }
    return HALVES_INDEPENDENT;
}

static void multiply_serially(const product *step) {
    product halves[2];
    if (multiply_or_split(step, halves) != PRODUCT_DONE) {
        multiply_serially(&halves[0]);
        multiply_serially(&halves[1]);
    }
}

static void serial(void *job) {
    multiply_serially(&((matmul_job *)job)->whole);
}

static double *small_numbers(size_t count, uint64_t first) {
    double *numbers = allocate(count, sizeof *numbers);
    for (size_t i = 0; i < count; i++) {
        numbers[i] = (double)(scramble(first + i) % 16 + 1);
    }
    return numbers;
}

static void *prepare(const char *const *paths) {
    size_t n = (size_t)side;
    (void)paths;
    the_job.whole = (product){.a = small_numbers(n * n, 0),
                              .b = small_numbers(n * n, n * n),
                              .c = allocate_cleared(n * n, sizeof(double)),
                              .rows = n,
                              .inner = n,
                              .columns = n};
    return &the_job;
}

static double dot(const double *row, const double *vector, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += row[i] * vector[i];
    }
    return sum;
}

/* Freivalds' test: C x = A (B x) for a random x. */
static bool check(const void *job) {
    const product *whole = &((const matmul_job *)job)->whole;
    size_t n = whole->rows;
    double *x = small_numbers(n, 2 * n * n);
    double *bx = allocate(n, sizeof *bx);
    for (size_t i = 0; i < n; i++) {
        bx[i] = dot(whole->b + i * n, x, n);
    }
    bool right = true;
    for (size_t i = 0; i < n; i++) {
        right = right && dot(whole->c + i * n, x, n) == dot(whole->a + i * n, bx, n);
    }
    free(bx);
    free(x);
    return right;
}

static void print_answer(const void *job) {
    const product *whole = &((const matmul_job *)job)->whole;
    uint64_t digest = 0;
    for (size_t i = 0; i < whole->rows * whole->columns; i++) {
        digest = digest_add(digest, (uint64_t)whole->c[i]);
    }
    printf("%zu x %zu product, digest %016" PRIx64 "\n", whole->rows, whole->columns, digest);
}

const problem matmul_problem = {
    .name = "matmul",
    .summary = "Multiplies two square matrices of doubles, block by block.",
    .options = {{"size", &side, 0, 65536, "the side of the matrices"},
                {"block", &block, 1, 65536, "the longest side of a block"}},
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
