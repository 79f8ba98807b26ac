/* Placement on machines that hwloc makes up. */
#include "runtime/os/placement.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *machine;
    const char *allowed;
    const char *fast; /* the powerful CPUs, if there are two kinds */
    int here;
    int workers;
    const char *expected;
} placement_case;

/* Each names its NUMA node: the way hwloc adds a missing one is an error to Valgrind. */
#define SMT "[numa] core:4 pu:2"
#define SMT_AS_LINUX_NUMBERS_IT "[numa] core:4 pu:2(indexes=0,4,1,5,2,6,3,7)"
#define TWO_SOCKETS "package:2 [numa] core:3 pu:2"

static const placement_case cases[] = {
    {SMT, "0-7", NULL, 0, 8, "0 2 4 6 1 3 5 7"},
    {SMT_AS_LINUX_NUMBERS_IT, "0-7", NULL, 0, 5, "0 1 2 3 4"},
    /* A CPU whose sibling is not allowed stands for its core. */
    {SMT, "1-3,7", NULL, 1, 4, "1 2 7 3"},
    {SMT, "0-7", NULL, 5, 3, "4 6 0"},
    {SMT, "2,4", NULL, -1, 5, "2 4 2 4 2"},
    {TWO_SOCKETS, "0-11", NULL, 0, 7, "0 2 4 6 8 10 1"},
    {TWO_SOCKETS, "0-11", NULL, 10, 4, "10 6 8 0"},
    {TWO_SOCKETS, "0-11", NULL, 4, 3, "4 0 2"},
    /* Two fast cores with SMT, and two efficient ones without. */
    {SMT, "0,2,4-7", "4-7", 0, 6, "4 6 0 2 5 7"},
    {"[numa] pu:3", "0-2", NULL, 1, 3, "1 2 0"},
};

static hwloc_topology_t make_machine(const placement_case *row) {
    hwloc_topology_t topology = NULL;
    ck_assert_int_eq(hwloc_topology_init(&topology), 0);
    ck_assert_int_eq(hwloc_topology_set_synthetic(topology, row->machine), 0);
    ck_assert_int_eq(hwloc_topology_load(topology), 0);
    if (row->fast) {
        hwloc_bitmap_t kind = hwloc_bitmap_alloc();
        hwloc_bitmap_list_sscanf(kind, row->fast);
        ck_assert_int_eq(hwloc_cpukinds_register(topology, kind, 1, 0, NULL, 0), 0);
        hwloc_bitmap_andnot(kind, hwloc_topology_get_topology_cpuset(topology), kind);
        ck_assert_int_eq(hwloc_cpukinds_register(topology, kind, 0, 0, NULL, 0), 0);
        hwloc_bitmap_free(kind);
    }
    return topology;
}

static wsf_cpus cpus_of(const char *list) {
    wsf_cpus cpus = {0};
    hwloc_bitmap_t set = hwloc_bitmap_alloc();
    hwloc_bitmap_list_sscanf(set, list);
    for (int cpu = hwloc_bitmap_first(set); cpu >= 0; cpu = hwloc_bitmap_next(set, cpu)) {
        CPU_SET_S((size_t)cpu, sizeof cpus, cpus.sets);
    }
    hwloc_bitmap_free(set);
    return cpus;
}

START_TEST(workers_get_the_expected_cpus) {
    const placement_case *row = &cases[_i];
    hwloc_topology_t topology = make_machine(row);
    wsf_cpus allowed = cpus_of(row->allowed);
    int cpus[8];
    ck_assert(wsf_placement_choose(topology, &allowed, row->here, row->workers, cpus));
    char chosen[64] = "";
    for (int worker = 0; worker < row->workers; worker++) {
        size_t length = strlen(chosen);
        snprintf(chosen + length, sizeof chosen - length, worker ? " %d" : "%d", cpus[worker]);
    }
    ck_assert_str_eq(chosen, row->expected);
    hwloc_topology_destroy(topology);
}
END_TEST

START_TEST(a_mask_outside_the_machine_places_nobody) {
    hwloc_topology_t topology = make_machine(&cases[0]);
    wsf_cpus allowed = cpus_of("100");
    int cpu = -1;
    ck_assert(!wsf_placement_choose(topology, &allowed, 0, 1, &cpu));
    ck_assert_int_eq(cpu, -1);
    hwloc_topology_destroy(topology);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("placement");
    TCase *tests = test_case(suite, "placement");
    tcase_add_loop_test(tests, workers_get_the_expected_cpus, 0, sizeof cases / sizeof *cases);
    tcase_add_test(tests, a_mask_outside_the_machine_places_nobody);
    return suite;
}
