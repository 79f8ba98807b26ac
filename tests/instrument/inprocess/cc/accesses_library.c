/* The part of accesses_sample.c that is compiled by itself. */
long sum_lines(const char *area, long lines);

long sum_lines(const char *area, long lines) {
    long sum = 0;
    for (long i = 0; i < lines; i++) {
        sum += area[i * 64];
    }
    return sum;
}
