/* The parts of the tutorial's histogram that are the same before and after its cure. */
#ifndef BYTES_H
#define BYTES_H

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

enum { KINDS = UCHAR_MAX + 1, MADE_UP_BYTES = 1 << 22 };

static unsigned char *text;
static size_t length;

/* Reads a file, or without one makes up some letters. */
static void read_text(const char *path) {
    FILE *file = path ? fopen(path, "rb") : NULL;
    long size = !path ? MADE_UP_BYTES : file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    length = (size_t)size;
    text = size < 0 ? NULL : malloc(length + 1);
    if (!text ||
        (file && (fseek(file, 0, SEEK_SET) != 0 || fread(text, 1, length, file) != length))) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    if (file) {
        fclose(file);
        return;
    }
    for (unsigned i = 0, seed = 1; i < length; i++, seed = seed * 1664525U + 1013904223U) {
        text[i] = (unsigned char)('a' + (seed >> 16) % 26);
    }
}

static int check_counts(const _Atomic long *counts) {
    long expected[KINDS] = {0};
    for (size_t i = 0; i < length; i++) {
        expected[text[i]]++;
    }
    for (int kind = 0; kind < KINDS; kind++) {
        if (counts[kind] != expected[kind]) {
            fprintf(stderr, "byte %d was miscounted\n", kind);
            return EXIT_FAILURE;
        }
    }
    printf("%ld of %zu bytes are an e\n", expected['e'], length);
    return EXIT_SUCCESS;
}

#endif
