/* Counts the bytes of a file, correctly and slowly. The tutorial finds out why. */
#include "bytes.h"

#include <wsf.h>

static _Atomic long counts[KINDS];

static void count(size_t begin, size_t end, void *unused) {
    (void)unused;
    for (size_t i = begin; i < end; i++) {
        counts[text[i]]++;
    }
}

int main(int argc, char **argv) {
    read_text(argc > 1 ? argv[1] : NULL);
    return wsf_for(0, length, 32768, count, NULL) || check_counts(counts);
}
