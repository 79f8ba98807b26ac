/* Fork-join, deep and irregular: most futures are one leaf, and a few are most of the tree. */
#include "benchmarks/problems/uts.h"
#include "benchmarks/workloads/workload.h"

static tree_counts count_tree(const tree_node *node);

WSF_TASK(tree_counts, count_child, const tree_node *, parent, uint32_t, index) {
    tree_node child;
    make_child(parent, index, &child);
    return count_tree(&child);
}

static tree_counts count_tree(const tree_node *node) {
    if (node->children == 0) {
        return with_parent((tree_counts){0});
    }
    uint32_t last = node->children - 1;
    count_child_future children[node->children];
    for (uint32_t i = 0; i < last; i++) {
        children[i] = count_child_fork(node, i);
    }
    tree_counts below = count_child(node, last);
    for (uint32_t i = last; i-- > 0;) {
        below = side_by_side(below, count_child_touch(children[i]));
    }
    return with_parent(below);
}

WSF_DECLARE_TASK(tree_counts, count_tree, const tree_node *, node);

static void run(void *argument) {
    uts_job *job = argument;
    must(count_tree_run(&job->counts, &job->root));
}

int main(int argc, char **argv) {
    static const program workload = {&uts_problem, {{"futures", run, "fork-join"}}};
    return drive(argc, argv, &workload, start_wsf);
}
