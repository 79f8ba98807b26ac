/* A parallel loop fills an array, and a parallel reduction adds it up. */
#include <stdio.h>
#include <wsf.h>

enum { TERMS = 1000000 };

static void fill(size_t begin, size_t end, void *context) {
    double *terms = context;
    for (size_t i = begin; i < end; i++) {
        double x = ((double)i + 0.5) / TERMS;
        terms[i] = 4 / (1 + x * x) / TERMS;
    }
}

static void add_terms(size_t begin, size_t end, void *sum, void *context) {
    const double *terms = context;
    for (size_t i = begin; i < end; i++) {
        *(double *)sum += terms[i];
    }
}

static void add_sums(void *left, const void *right, void *context) {
    (void)context;
    *(double *)left += *(const double *)right;
}

int main(void) {
    static double terms[TERMS];
    double pi = 0;
    int error = wsf_loop(0, TERMS, fill, terms);
    if (!error) {
        error = wsf_reduce(0, TERMS, 0, &pi, sizeof pi, add_terms, add_sums, terms);
    }
    printf("pi is about %.9f\n", pi);
    return error || pi < 3.141592 || pi > 3.141593;
}
