#include "instrument/analysis/cache/repeats.h"

#include <string.h>

#define LONGEST_ROUND 8U
#define SAMPLE 32U

/* The length of round that the first lines repeat most, or 0 if none is worth looking for. */
static size_t guess_round(const uint64_t *lines, size_t count, uint32_t least_ways) {
    size_t best = 0;
    size_t most = SAMPLE / 2;
    for (size_t round = 1; round <= LONGEST_ROUND && round <= least_ways && round + SAMPLE <= count;
         round++) {
        size_t repeats = 0;
        for (size_t i = 0; i < SAMPLE; i++) {
            repeats += lines[i] == lines[i + round];
        }
        /* A multiple of the true length does about as well, but drops fewer. */
        if (repeats > most) {
            most = repeats + 2;
            best = round;
        }
    }
    return best;
}

size_t drop_repeats(const uint64_t *lines, size_t count, uint32_t least_ways, uint64_t *kept) {
    size_t round = guess_round(lines, count, least_ways);
    if (!round) {
        memcpy(kept, lines, count * sizeof *lines);
        return count;
    }
    memcpy(kept, lines, round * sizeof *lines);
    size_t sure = round; /* kept for good; those after it repeat so far, and may yet be dropped */
    size_t end = round;
    for (size_t i = round; i < count; i++) {
        kept[end++] = lines[i];
        sure = lines[i] == lines[i - round] ? sure : end;
        end = end - sure == round ? sure : end;
    }
    return end;
}
