/* Fork-join, deep and irregular: most futures are one leaf, and a few are most of the tree. */
#include "benchmarks/problems/uts.h"
#include "benchmarks/workloads/workload.h"

static tree_counts count_tree(const tree_node *node);

WSF_TASK(tree_counts, count_children, const tree_node *, parent, uint32_t, begin, uint32_t, end) {
    if (end - begin == 1) {
        tree_node child;
        make_child(parent, begin, &child);
        return count_tree(&child);
    }
    uint32_t middle = begin + (end - begin) / 2;
    count_children_future first = count_children_fork(parent, begin, middle);
    tree_counts second = count_children(parent, middle, end);
    return side_by_side(count_children_touch(first), second);
}

static tree_counts count_tree(const tree_node *node) {
    tree_counts none = {0};
    return with_parent(node->children ? count_children(node, 0, node->children) : none);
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
