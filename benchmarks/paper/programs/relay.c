/* Parent-first's worst case: a relay of touches carries one steal's effect to a trap, where the
 * order of two futures decides between a warm cache and thrashing. */
#include "benchmarks/paper/programs/blocks.h"
#include "benchmarks/paper/programs/programs.h"

#include <stdlib.h>

static void *sweep(void *unused) {
    blocks_read(1, size.lines);
    return unused;
}

static void trap(wsf_future baton) {
    wsf_future *sweeps = allocate_cleared(size.n, sizeof *sweeps);
    wsf_future spring = wsf_fork(nop, NULL);
    wsf_touch(baton);
    for (size_t i = 0; i < size.n; i++) {
        block_read(1);
        sweeps[i] = wsf_fork(sweep, NULL);
    }
    wsf_touch(spring);
    for (size_t i = size.n; i > 0; i--) {
        wsf_touch(sweeps[i - 1]);
        block_read(size.lines + 1);
    }
    free(sweeps);
}

void *relay(void *unused) {
    wsf_future baton = wsf_fork(nop, NULL);
    for (size_t i = 1; i < size.k; i++) {
        wsf_future next = wsf_fork(nop, NULL);
        wsf_touch(baton);
        baton = next;
    }
    trap(baton);
    return unused;
}

typedef struct {
    wsf_future baton;
    size_t depth;
} branching;

static void *branch(void *argument) {
    const branching *self = argument;
    if (self->depth == 0) {
        trap(self->baton);
        return NULL;
    }
    branching left = {wsf_fork(nop, NULL), self->depth - 1};
    branching right = {wsf_fork(nop, NULL), self->depth - 1};
    wsf_touch(self->baton);
    wsf_future left_branch = wsf_fork(branch, &left);
    branch(&right);
    return wsf_touch(left_branch);
}

void *relay_tree(void *unused) {
    branching top = {wsf_fork(nop, NULL), size.d};
    branch(&top);
    return unused;
}
