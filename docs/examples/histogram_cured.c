/* Counts the bytes of a file. Each piece of the loop has counts of its own until it ends. */
#include "bytes.h"

#include <wsf.h>

static _Atomic long counts[KINDS];

static void count(size_t begin, size_t end, void *unused) {
    (void)unused;
    long mine[KINDS] = {0};
    for (size_t i = begin; i < end; i++) {
        mine[text[i]]++;
    }
    for (int kind = 0; kind < KINDS; kind++) {
        if (mine[kind]) {
            counts[kind] += mine[kind];
        }
    }
}

int main(int argc, char **argv) {
    read_text(argc > 1 ? argv[1] : NULL);
    return wsf_for(0, length, 32768, count, NULL) || check_counts(counts);
}
