/* Futures inside a data structure: Blelloch and Reid-Miller's pipelined merge of two binary search
 * trees. The root of one tree splits the other, and the halves are merged with its subtrees. A
 * split gives out the top of each half while it is still working further down, so the merges below
 * need not wait for it. Nodes are reused, since every link is followed exactly once. */
#include <inttypes.h>
#include <stdlib.h>

#include "benchmarks/workloads/workload.h"

enum { LEFT, RIGHT };

static long size = 200000;
static long seed = 1;

typedef struct node node;

/* A subtree that is there, or one that is promised. */
typedef struct {
    bool promised;
    union {
        node *root;
        wsf_future promise;
    };
} tree;

struct node {
    uint64_t key;
    tree child[2];
};

typedef struct {
    node *nodes; /* those of the first input in order, then those of the second */
    tree inputs[2];
    uint64_t digest; /* of the keys of the merged tree, in order */
} merge_job;

static tree present(node *root) {
    return (tree){.root = root};
}

/* ---- With futures ---- */

static tree promised(void) {
    return (tree){.promised = true, .promise = wsf_promise()};
}

static node *root_of(tree whole) {
    return whole.promised ? wsf_touch(whole.promise) : whole.root;
}

/* A node below the key belongs to the left half with all to its left, and leaves a gap on its
 * right for the rest of that half. The right half is the mirror image. */
WSF_TASK(void, split, uint64_t, key, node *, top, wsf_future, left, wsf_future, right) {
    wsf_future gaps[2] = {left, right};
    while (top) {
        int half = top->key < key ? LEFT : RIGHT;
        tree rest = top->child[!half];
        tree gap = top->child[!half] = promised();
        wsf_fulfill(gaps[half], top);
        gaps[half] = gap.promise;
        top = root_of(rest);
    }
    wsf_fulfill(gaps[LEFT], NULL);
    wsf_fulfill(gaps[RIGHT], NULL);
}

/* `first` is part of an input, so all of it is there. */
WSF_TASK(void, merge, node *, first, tree, second, wsf_future, result) {
    node *other = root_of(second);
    if (first && other) {
        tree halves[2] = {promised(), promised()};
        split_release(split_fork(first->key, other, halves[LEFT].promise, halves[RIGHT].promise));
        for (int side = LEFT; side <= RIGHT; side++) {
            node *subtree = first->child[side].root;
            first->child[side] = promised();
            merge_release(merge_fork(subtree, halves[side], first->child[side].promise));
        }
    }
    wsf_fulfill(result, first ? first : other);
}

static uint64_t digest_in_order(uint64_t digest, tree whole) {
    for (const node *top = root_of(whole); top; top = root_of(top->child[RIGHT])) {
        digest = digest_add(digest_in_order(digest, top->child[LEFT]), top->key);
    }
    return digest;
}

WSF_TASK(void, merge_and_read, merge_job *, job) {
    tree merged = promised();
    merge_release(merge_fork(job->inputs[0].root, job->inputs[1], merged.promise));
    job->digest = digest_in_order(0, merged);
}

static void run(void *job) {
    must(merge_and_read_run(job));
}

/* ---- The serial twin, the input and the check ---- */

static node *merge_serially(node *first, node *second) {
    if (!first || !second) {
        return first ? first : second;
    }
    node *halves[2];
    node **gaps[2] = {&halves[LEFT], &halves[RIGHT]};
    while (second) {
        int half = second->key < first->key ? LEFT : RIGHT;
        *gaps[half] = second;
        gaps[half] = &second->child[!half].root;
        second = *gaps[half];
    }
    *gaps[LEFT] = *gaps[RIGHT] = NULL;
    for (int side = LEFT; side <= RIGHT; side++) {
        first->child[side].root = merge_serially(first->child[side].root, halves[side]);
    }
    return first;
}

static void serial(void *argument) {
    merge_job *job = argument;
    node *merged = merge_serially(job->inputs[0].root, job->inputs[1].root);
    job->digest = digest_in_order(0, present(merged));
}

static tree balanced(node *nodes, long count) {
    if (count == 0) {
        return present(NULL);
    }
    node *top = &nodes[count / 2];
    top->child[LEFT] = balanced(nodes, count / 2);
    top->child[RIGHT] = balanced(top + 1, count - count / 2 - 1);
    return present(top);
}

static void *prepare(const char *const *paths) {
    static merge_job job;
    (void)paths;
    job.nodes = allocate_cleared(2 * (size_t)size, sizeof(node));
    for (long input = 0; input < 2; input++) {
        uint64_t key = 0;
        for (long i = input * size; i < (input + 1) * size; i++) {
            job.nodes[i].key = key += 1 + scramble((uint64_t)seed << 32 | (uint64_t)i) % 1000;
        }
        job.inputs[input] = balanced(job.nodes + input * size, size);
    }
    return &job;
}

/* Merges the inputs' keys as two arrays. */
static bool check(const void *argument) {
    const merge_job *job = argument;
    const node *nodes = job->nodes;
    uint64_t digest = 0;
    for (long a = 0, b = size; a < size || b < 2 * size;) {
        bool take_a = b == 2 * size || (a < size && nodes[a].key < nodes[b].key);
        digest = digest_add(digest, nodes[take_a ? a++ : b++].key);
    }
    return digest == job->digest;
}

static void print_answer(const void *job) {
    printf("%ld keys merged, digest %016" PRIx64 "\n", 2 * size, ((const merge_job *)job)->digest);
}

int main(int argc, char **argv) {
    static const problem treemerge = {
        .name = "treemerge",
        .summary = "Merges two binary search trees of random keys, and reads the result in order.",
        .options = {{"size", &size, 0, INT32_MAX, "nodes in each tree"},
                    {"seed", &seed, 0, INT32_MAX, "which random keys"}},
        .prepare = prepare,
        .serial = serial,
        .check = check,
        .print_answer = print_answer,
    };
    static const program workload = {&treemerge, {{"futures", run, "pipelined splits and merges"}}};
    return drive(argc, argv, &workload, start_wsf);
}
