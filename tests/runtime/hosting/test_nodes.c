/* On a machine with several NUMA nodes, such as `make guest` boots, the kernel is asked where each
 * worker's memory lies. */
#include "runtime/worker/worker.h"
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <glob.h>
#include <linux/mempolicy.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_NODES = 1024, WORD_BITS = 64, ROUNDS = 3 };

static int expected_policy;

static unsigned own_node(void) {
    unsigned node = 0;
    expect(getcpu(NULL, &node) == 0);
    return node;
}

/* The policy too, since a page that its worker touched first would be there by chance. */
static void check_place(const void *address) {
    int policy = -1;
    int node = -1;
    uint64_t nodes[MOST_NODES / WORD_BITS] = {0};
    expect(syscall(SYS_get_mempolicy, &policy, nodes, MOST_NODES + 1L, address, MPOL_F_ADDR) == 0);
    expect(syscall(SYS_get_mempolicy, &node, NULL, 0L, address, MPOL_F_ADDR | MPOL_F_NODE) == 0);
    expect(policy == expected_policy);
    if (policy == MPOL_PREFERRED) {
        expect(nodes[own_node() / WORD_BITS] == UINT64_C(1) << own_node() % WORD_BITS);
        expect(node == (int)own_node());
    }
}

static void *check_stack(void *unused) {
    check_place(__builtin_frame_address(0));
    return unused;
}

/* The workers all stay here until the last has checked, so nothing is stolen meanwhile. */
static void check_worker(void) {
    static atomic_int arrivals;
    int workers = wsf_worker_count();
    int round = atomic_load(&arrivals) / workers;
    const wsf_worker *worker = wsf_worker_here();
    wsf_future future = wsf_fork(check_stack, NULL);
    check_place(worker);
    check_place(worker->deque.hot.cells);
    check_place(future.slot_);
    wsf_touch(future);
    meet(&arrivals, (round + 1) * workers);
}

static void *check_workers(void *unused) {
    on_every_worker(check_worker);
    return unused;
}

/* The programs in between end stacks and slots on other workers than took them. */
static void check_between_programs(int policy) {
    configure(policy, 1);
    unsetenv("WSF_WORKERS");
    for (uint64_t round = 0; round < ROUNDS; round++) {
        run_root(check_workers, NULL);
        check_random_programs(NULL, 3 * round, 3);
    }
}

START_TEST(deques_slots_and_stacks_lie_on_their_workers_node) {
    expected_policy = MPOL_PREFERRED;
    setenv("WSF_VICTIMS", row_of(_i) ? "near" : "uniform", 1);
    check_between_programs(policy_of(_i));
}
END_TEST

START_TEST(the_users_memory_policy_is_left_to_decide) {
    uint64_t nodes[MOST_NODES / WORD_BITS] = {0};
    expect(syscall(SYS_get_mempolicy, NULL, nodes, MOST_NODES + 1L, NULL, MPOL_F_MEMS_ALLOWED) ==
           0);
    expect(syscall(SYS_set_mempolicy, MPOL_INTERLEAVE, nodes, MOST_NODES + 1L) == 0);
    expected_policy = MPOL_DEFAULT; /* the mappings have none of their own */
    check_between_programs(_i);
}
END_TEST

static bool has_several_nodes(void) {
    glob_t found = {0};
    int policy = -1;
    bool several = glob("/sys/devices/system/node/node[0-9]*/cpu[0-9]*", 0, NULL, &found) == 0 &&
                   strncmp(found.gl_pathv[0], found.gl_pathv[found.gl_pathc - 1],
                           (size_t)(strrchr(found.gl_pathv[0], '/') - found.gl_pathv[0]) + 1) != 0;
    globfree(&found);
    return several && syscall(SYS_get_mempolicy, &policy, NULL, 0L, NULL, 0L) == 0 &&
           policy == MPOL_DEFAULT;
}

Suite *test_suite(void) {
    Suite *suite = suite_create("nodes");
    if (!has_several_nodes()) {
        test_skip("NUMA placement", "it needs CPUs in two nodes, and no memory policy");
    } else if (runs_unless(UNDER_ANY_TOOL, "NUMA placement", OWN_MEMORY)) {
        TCase *tests = test_case(suite, "nodes");
        add_table_test(tests, deques_slots_and_stacks_lie_on_their_workers_node, 2);
        add_policy_test(tests, the_users_memory_policy_is_left_to_decide);
    }
    return suite;
}
