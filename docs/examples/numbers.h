/* The parts of the tutorial's merge sort that are the same with and without futures. */
#ifndef NUMBERS_H
#define NUMBERS_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COUNT = 1 << 19 };

static int numbers[COUNT], spare[COUNT];

static void shuffle_numbers(void) {
    /* A generator of full period: every number below COUNT comes once. */
    for (size_t i = 1; i < COUNT; i++) {
        numbers[i] = (int)(((unsigned)numbers[i - 1] * 1664525U + 1013904223U) % COUNT);
    }
}

static int check_numbers(void) {
    for (int i = 0; i < COUNT; i++) {
        if (numbers[i] != i) {
            fprintf(stderr, "number %d is out of place\n", i);
            return EXIT_FAILURE;
        }
    }
    printf("sorted %d numbers\n", COUNT);
    return EXIT_SUCCESS;
}

/* Merges the sorted items[0, half) and items[half, count). */
static void merge(int *items, int *scratch, size_t half, size_t count) {
    size_t left = 0, right = half, out = 0;
    memcpy(scratch, items, half * sizeof *items);
    while (left < half) {
        if (right < count && items[right] < scratch[left]) {
            items[out++] = items[right++];
        } else {
            items[out++] = scratch[left++];
        }
    }
}

static void sort_serially(int *items, int *scratch, size_t count) {
    if (count < 2) {
        return;
    }
    size_t half = count / 2;
    sort_serially(items, scratch, half);
    sort_serially(items + half, scratch + half, count - half);
    merge(items, scratch, half, count);
}

#endif
