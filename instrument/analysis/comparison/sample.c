#include "instrument/analysis/comparison/sample.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_EXACT = 25 };

static bool is_whole(sample repeats) {
    for (size_t i = 0; i < repeats.count; i++) {
        if (isnan(repeats.values[i])) {
            return false;
        }
    }
    return repeats.count > 0;
}

static int ascending(const void *left, const void *right) {
    double one = *(const double *)left;
    double other = *(const double *)right;
    return (one > other) - (one < other);
}

static double quantile(sample repeats, double fraction) {
    if (!is_whole(repeats)) {
        return NAN;
    }
    double sorted[SAMPLE_MAX];
    memcpy(sorted, repeats.values, repeats.count * sizeof *sorted);
    qsort(sorted, repeats.count, sizeof *sorted, ascending);
    double place = fraction * (double)(repeats.count - 1);
    double below = sorted[(size_t)floor(place)];
    return below + (place - floor(place)) * (sorted[(size_t)ceil(place)] - below);
}

double sample_median(sample repeats) {
    return quantile(repeats, 0.5);
}

double sample_spread(sample repeats) {
    double half_range = (quantile(repeats, 0.75) - quantile(repeats, 0.25)) / 2;
    if (repeats.count < 2) {
        return NAN;
    }
    return half_range == 0 ? 0 : half_range / fabs(sample_median(repeats));
}

/* The share of all orderings of m and n values in which at most `wins` pairs go to the first. Their
 * numbers are the coefficients of the Gaussian binomial, built up factor by factor. */
static double exact_tail(size_t m, size_t n, size_t wins) {
    double orderings[MOST_EXACT * MOST_EXACT + 1] = {1};
    double all = 1;
    for (size_t i = 1; i <= m; i++) {
        for (size_t u = wins; u >= n + i; u--) {
            orderings[u] -= orderings[u - n - i];
        }
        for (size_t u = i; u <= wins; u++) {
            orderings[u] += orderings[u - i];
        }
        all = all * (double)(n + i) / (double)i;
    }
    double tail = 0;
    for (size_t u = 0; u <= wins; u++) {
        tail += orderings[u];
    }
    return tail / all;
}

static double normal_tail(double m, double n, double wins) {
    double deviation = sqrt(m * n * (m + n + 1) / 12);
    return erfc((m * n / 2 - wins - 0.5) / deviation / M_SQRT2) / 2;
}

double sample_p_value(sample one, sample other) {
    if (!is_whole(one) || !is_whole(other)) {
        return NAN;
    }
    size_t above = 0;
    size_t below = 0;
    for (size_t i = 0; i < one.count; i++) {
        for (size_t j = 0; j < other.count; j++) {
            above += one.values[i] > other.values[j];
            below += one.values[i] < other.values[j];
        }
    }
    /* Ties go to the side that is behind. */
    size_t wins = one.count * other.count - (above > below ? above : below);
    double tail = one.count <= MOST_EXACT && other.count <= MOST_EXACT
                      ? exact_tail(one.count, other.count, wins)
                      : normal_tail((double)one.count, (double)other.count, (double)wins);
    return fmin(1, 2 * tail);
}
