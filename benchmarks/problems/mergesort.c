#include "benchmarks/problems/mergesort.h"

#include <inttypes.h>
#include <string.h>

#include "benchmarks/driver/support.h"
#include "benchmarks/input/file.h"
#include "benchmarks/input/lines.h"

static long copies = 1;
static long cutoff = 2048;
static text_lines input;
static sort_job the_job;

static inline bool precedes(line first, line second) {
    return strcmp(first, second) < 0;
}

static inline void merge_leaf(merge_step step) {
    const line *left_end = step.left + step.left_count;
    const line *right_end = step.right + step.right_count;
    while (step.left < left_end && step.right < right_end) {
        *step.to++ = precedes(*step.right, *step.left) ? *step.right++ : *step.left++;
    }
    while (step.left < left_end) {
        *step.to++ = *step.left++;
    }
    while (step.right < right_end) {
        *step.to++ = *step.right++;
    }
}

static void sort_leaf(line *from, line *to, size_t count) {
    if (count > 1) {
        size_t half = count / 2;
        sort_leaf(to, from, half);
        sort_leaf(to + half, from + half, count - half);
        merge_leaf((merge_step){from, from + half, half, count - half, to});
    }
}

bool sort_or_split(const sort_step *step, sort_step halves[2], merge_step *then) {
    if (step->count <= (size_t)cutoff) {
        sort_leaf(step->from, step->to, step->count);
        return false;
    }
    size_t half = step->count / 2;
    size_t rest = step->count - half;
    halves[0] = (sort_step){step->to, step->from, half};
    halves[1] = (sort_step){step->to + half, step->from + half, rest};
    *then = (merge_step){step->from, step->from + half, half, rest, step->to};
    return true;
}

static size_t count_preceding(const line *run, size_t count, line pivot) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (precedes(run[middle], pivot)) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

/* Equal lines cannot be told apart, so the runs may change places. */
bool merge_or_split(const merge_step *step, merge_step halves[2]) {
    merge_step all = *step;
    if (all.left_count + all.right_count <= (size_t)cutoff) {
        merge_leaf(all);
        return false;
    }
    if (all.left_count < all.right_count) {
        all = (merge_step){all.right, all.left, all.right_count, all.left_count, all.to};
    }
    size_t left = all.left_count / 2;
    size_t right = count_preceding(all.right, all.right_count, all.left[left]);
    halves[0] = (merge_step){all.left, all.right, left, right, all.to};
    halves[1] = (merge_step){all.left + left, all.right + right, all.left_count - left,
                             all.right_count - right, all.to + left + right};
    return true;
}

static void merge_serially(const merge_step *step) {
    merge_step halves[2];
    if (merge_or_split(step, halves)) {
        merge_serially(&halves[0]);
        merge_serially(&halves[1]);
    }
}

static void sort_serially(const sort_step *step) {
    sort_step halves[2];
    merge_step then;
    if (sort_or_split(step, halves, &then)) {
        sort_serially(&halves[0]);
        sort_serially(&halves[1]);
        merge_serially(&then);
    }
}

static void serial(void *job) {
    sort_serially(&((sort_job *)job)->whole);
}

static void *prepare(const char *const *paths) {
    input = read_lines(paths[0]);
    size_t count = input.count * (size_t)copies;
    sort_step whole = {allocate(count, sizeof(line)), allocate(count, sizeof(line)), count};
    for (size_t i = 0; i < count; i++) {
        whole.from[i] = whole.to[i] = input.lines[i % input.count];
    }
    the_job.whole = whole;
    return &the_job;
}

/* In order, and the same lines as went in. */
static bool check(const void *job) {
    const sort_step *whole = &((const sort_job *)job)->whole;
    uint64_t balance = 0;
    for (size_t i = 0; i < whole->count; i++) {
        if (i > 0 && precedes(whole->to[i], whole->to[i - 1])) {
            return false;
        }
        balance += scramble((uintptr_t)whole->to[i]);
        balance -= scramble((uintptr_t)input.lines[i % input.count]);
    }
    return balance == 0;
}

static void print_answer(const void *job) {
    const sort_step *whole = &((const sort_job *)job)->whole;
    uint64_t digest = 0;
    for (size_t i = 0; i < whole->count; i++) {
        const unsigned char *at = (const unsigned char *)whole->to[i];
        do {
            digest = digest_add(digest, *at);
        } while (*at++);
    }
    printf("%zu lines sorted, digest %016" PRIx64 "\n", whole->count, digest);
}

static void write_output(const void *job, FILE *output) {
    const sort_step *whole = &((const sort_job *)job)->whole;
    for (size_t i = 0; i < whole->count; i++) {
        fprintf(output, "%s\n", whole->to[i]);
    }
}

const problem mergesort_problem = {
    .name = "mergesort",
    .summary = "Sorts the lines of a text file by their bytes, as LC_ALL=C sort does.",
    .options = {{"copies", &copies, 1, 10000, "sort this many copies of the file"},
                {"cutoff", &cutoff, 2, 1L << 40, "sort or merge this many lines without forking"}},
    .files = {WORD_LIST},
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
    .write_output = write_output,
};
