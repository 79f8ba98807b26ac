#include "benchmarks/problems/uts.h"

#include <endian.h>
#include <inttypes.h>
#include <nettle/sha1.h>
#include <string.h>

#include "benchmarks/driver/support.h"

enum { MILLION = 1000000, T3_ROOT = 2000, T3_CHANCE = 124875, T3_CHILDREN = 8, T3_SEED = 42 };

static const tree_counts t3_counts = {4112897, 3599034, 1572 + 1};

static long root_children = T3_ROOT;
static long chance = T3_CHANCE;
static long children = T3_CHILDREN;
static long seed = T3_SEED;
static uts_job the_job;

static void hash(const uint8_t *bytes, size_t size, uint32_t number, tree_node *node) {
    uint8_t message[sizeof node->state + sizeof number];
    uint32_t big_endian = htobe32(number);
    memcpy(message, bytes, size);
    memcpy(message + size, &big_endian, sizeof big_endian);
    struct sha1_ctx context;
    sha1_init(&context);
    sha1_update(&context, size + sizeof big_endian, message);
    sha1_digest(&context, sizeof node->state, node->state);
}

void make_child(const tree_node *parent, uint32_t index, tree_node *child) {
    hash(parent->state, sizeof parent->state, index, child);
    uint32_t last;
    memcpy(&last, child->state + sizeof child->state - sizeof last, sizeof last);
    uint64_t draw = be32toh(last) & INT32_MAX; /* in units of 2^-31 */
    child->children = draw * MILLION < (uint64_t)chance << 31 ? (uint32_t)children : 0;
}

static void *prepare(const char *const *paths) {
    static const uint8_t zeros[16];
    (void)paths;
    if (chance * children >= MILLION) {
        fail_usage("the tree may never end unless --chance times --children is below %d", MILLION);
    }
    hash(zeros, sizeof zeros, (uint32_t)seed, &the_job.root);
    the_job.root.children = (uint32_t)root_children;
    return &the_job;
}

static tree_counts count_serially(const tree_node *node) {
    tree_counts below = {0};
    for (uint32_t i = 0; i < node->children; i++) {
        tree_node child;
        make_child(node, i, &child);
        below = side_by_side(below, count_serially(&child));
    }
    return with_parent(below);
}

static void serial(void *argument) {
    uts_job *job = argument;
    job->counts = count_serially(&job->root);
}

static bool check(const void *argument) {
    const uts_job *job = argument;
    bool is_t3 = root_children == T3_ROOT && chance == T3_CHANCE && children == T3_CHILDREN &&
                 seed == T3_SEED;
    tree_counts expected = is_t3 ? t3_counts : count_serially(&job->root);
    return memcmp(&job->counts, &expected, sizeof expected) == 0;
}

static void print_answer(const void *job) {
    tree_counts counts = ((const uts_job *)job)->counts;
    printf("%" PRIu64 " nodes, %" PRIu64 " leaves, depth %" PRIu64 "\n", counts.nodes,
           counts.leaves, counts.levels - 1);
}

const problem uts_problem = {
    .name = "uts",
    .summary = "Counts the nodes of a deep, irregular tree. The defaults are tree T3.",
    .options = {{"size", &root_children, 0, 20000, "children of the root"},
                {"chance", &chance, 0, MILLION, "of a million other nodes, how many have children"},
                {"children", &children, 1, 100, "and how many children they have"},
                {"seed", &seed, 0, UINT32_MAX, "the root's seed"}},
    .repeatable = true,
    .prepare = prepare,
    .serial = serial,
    .check = check,
    .print_answer = print_answer,
};
