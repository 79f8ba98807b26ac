/* Blocks are filled in parallel, and then one task hashes them all. The cure hashes them in
 * parallel too. */
#include "../work.h"

#include <stdio.h>
#include <wsf.h>

enum { BLOCKS = 256, WORDS = 64, PASSES = 384 };
static uint64_t words[BLOCKS][WORDS];
static uint64_t hashes[BLOCKS];

static void fill(size_t begin, size_t end, void *unused) {
    (void)unused;
    for (size_t i = begin * WORDS; i < end * WORDS; i++) {
        words[i / WORDS][i % WORDS] = scramble(i, 250);
    }
}

static void hash(size_t begin, size_t end, void *unused) {
    (void)unused;
    for (size_t block = begin; block < end; block++) {
        uint64_t sum = 0;
        for (size_t i = 0; i < (size_t)PASSES * WORDS; i++) {
            sum = (sum ^ sum >> 29 ^ words[block][i % WORDS]) * 0x100000001b3U; /* planted */
        }
        hashes[block] = sum;
    }
}

static void *root(void *unused) {
    wsf_for(0, BLOCKS, 1, fill, NULL);
#ifdef CURED
    wsf_for(0, BLOCKS, 1, hash, NULL);
#else
    hash(0, BLOCKS, NULL);
#endif
    return unused;
}

int main(void) {
    int error = wsf_run(root, NULL, NULL);
    printf("%llx\n", (unsigned long long)hashes[BLOCKS - 1]);
    return error;
}
