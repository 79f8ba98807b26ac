/* Unbalanced Tree Search (Olivier et al.): counts a binomial tree that SHA-1 generates as it is
 * explored. The defaults give tree T3, whose counts are published. */
#ifndef BENCHMARKS_PROBLEMS_UTS_H
#define BENCHMARKS_PROBLEMS_UTS_H

#include <stdint.h>

#include "benchmarks/driver/driver.h"

typedef struct {
    uint8_t state[20];
    uint32_t children;
} tree_node;

/* Of some siblings and all below them. All zero for no nodes; `levels` is the depth plus one. */
typedef struct {
    uint64_t nodes;
    uint64_t leaves;
    uint64_t levels;
} tree_counts;

typedef struct {
    tree_node root;
    tree_counts counts;
} uts_job;

extern const problem uts_problem;

void make_child(const tree_node *parent, uint32_t index, tree_node *child);

static inline tree_counts side_by_side(tree_counts a, tree_counts b) {
    tree_counts both = {a.nodes + b.nodes, a.leaves + b.leaves,
                        a.levels > b.levels ? a.levels : b.levels};
    return both;
}

static inline tree_counts with_parent(tree_counts children) {
    tree_counts all = {children.nodes + 1, children.nodes ? children.leaves : 1,
                       children.levels + 1};
    return all;
}

#endif
