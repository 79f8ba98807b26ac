/* A tree in which each task forks three or four children and waits for them all. */
#include "benchmarks/workloads/workload.h"

enum { MOST_CHILDREN = 4 };

typedef struct {
    long depth;
    long below; /* the children of this node, and theirs */
} node;

static node tree = {.depth = 12};

static int children_at(long depth) {
    return depth == 0 ? 0 : MOST_CHILDREN - 1 + (int)(depth % 2);
}

static void *add_up(node *parent, const node *children, int count) {
    parent->below = count;
    for (int i = 0; i < count; i++) {
        parent->below += children[i].below;
    }
    return NULL;
}

static void *by_group(void *argument);
static void *by_handles(void *argument);

/* These two are kept out of the leaves, which are most of the tasks. Otherwise a leaf would save
 * six registers in one version and none in the other, as the compiler happened to choose. */

static __attribute__((noinline)) void *spawn_children(node *parent) {
    node children[MOST_CHILDREN];
    int count = children_at(parent->depth);
    wsf_group group = WSF_GROUP_INIT;
    for (int i = 0; i < count; i++) {
        children[i].depth = parent->depth - 1;
        wsf_spawn(&group, by_group, &children[i]);
    }
    wsf_sync(&group);
    return add_up(parent, children, count);
}

static __attribute__((noinline)) void *fork_children(node *parent) {
    node children[MOST_CHILDREN];
    int count = children_at(parent->depth);
    wsf_future futures[MOST_CHILDREN];
    for (int i = 0; i < count; i++) {
        children[i].depth = parent->depth - 1;
        futures[i] = wsf_fork(by_handles, &children[i]);
    }
    for (int i = count; i-- > 0;) {
        wsf_touch(futures[i]);
    }
    return add_up(parent, children, count);
}

static void *by_group(void *argument) {
    node *parent = argument;
    return parent->depth ? spawn_children(parent) : add_up(parent, NULL, 0);
}

static void *by_handles(void *argument) {
    node *parent = argument;
    return parent->depth ? fork_children(parent) : add_up(parent, NULL, 0);
}

static void serial(void *argument) {
    node *parent = argument;
    node children[MOST_CHILDREN];
    int count = children_at(parent->depth);
    for (int i = 0; i < count; i++) {
        children[i].depth = parent->depth - 1;
        serial(&children[i]);
    }
    add_up(parent, children, count);
}

static void run_group(void *root) {
    must(wsf_run(by_group, root, NULL));
}

static void run_handles(void *root) {
    must(wsf_run(by_handles, root, NULL));
}

static void *prepare(const char *const *paths) {
    (void)paths;
    return &tree;
}

static bool check(const void *argument) {
    const node *root = argument;
    long below = 0;
    for (long depth = 1; depth <= root->depth; depth++) {
        below = children_at(depth) * (below + 1);
    }
    return root->below == below;
}

static void print_answer(const void *root) {
    printf("%ld children\n", ((const node *)root)->below);
}

int main(int argc, char **argv) {
    static const problem children = {
        .name = "children",
        .summary = "Counts a tree, with a future for each node and no other work.",
        .options = {{"size", &tree.depth, 0, 30, "the tree's depth"}},
        .prepare = prepare,
        .serial = serial,
        .check = check,
        .print_answer = print_answer};
    static const program workload = {&children,
                                     {{"group", run_group, "wsf_spawn and wsf_sync"},
                                      {"handles", run_handles, "an array of handles"}}};
    return drive(argc, argv, &workload, start_wsf);
}
