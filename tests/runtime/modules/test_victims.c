/* The choice of victims, on a made-up machine of two nodes, each with two caches of four cores. */
#include "runtime/os/placement.h"
#include "runtime/worker/victims.h"
#include "runtime/worker/wake.h"
#include "tests/support/tasks.h"

#include <stdlib.h>

enum { WORKERS = 16, DRAWS = 60000 };

static wsf_runtime runtime;
static wsf_worker workers[WORKERS];
static double share_of_cpu[WORKERS];

/* Neighbouring workers are far apart. */
static int cpu_of(int worker) {
    return worker * 5 % WORKERS;
}

static void draw_for_worker_0(int count, bool near) {
    static wsf_worker *pointers[WORKERS];
    hwloc_topology_t topology = NULL;
    ck_assert_int_eq(hwloc_topology_init(&topology), 0);
    ck_assert_int_eq(hwloc_topology_set_synthetic(topology, "package:2 [numa] l3:2 l2:4 pu:1"), 0);
    ck_assert_int_eq(hwloc_topology_load(topology), 0);
    for (int id = 0; id < count; id++) {
        workers[id].runtime = &runtime;
        workers[id].id = id;
        workers[id].location = wsf_placement_locate(topology, cpu_of(id));
        ck_assert_int_eq(workers[id].location.node, cpu_of(id) / 8);
        pointers[id] = &workers[id];
    }
    hwloc_topology_destroy(topology);
    runtime.workers = pointers;
    runtime.settings.config.workers = count;
    runtime.settings.near_victims = near;
    ck_assert(wsf_victims_arrange(&runtime));
    for (int draw = 0; draw < DRAWS; draw++) {
        share_of_cpu[cpu_of(wsf_victim_choose(&workers[0]))] += 1.0 / DRAWS;
    }
    ck_assert(share_of_cpu[0] == 0);
}

START_TEST(the_default_is_uniform) {
    draw_for_worker_0(WORKERS, false);
    for (int cpu = 1; cpu < WORKERS; cpu++) {
        ck_assert_double_eq_tol(share_of_cpu[cpu], 1.0 / 15, 0.005);
    }
}
END_TEST

START_TEST(near_prefers_the_cache_then_the_node_and_reaches_all) {
    draw_for_worker_0(WORKERS, true);
    for (int cpu = 1; cpu < WORKERS; cpu++) {
        double expected = (cpu < 4 ? 0.5 / 3 : 0) + (cpu < 8 ? 0.25 / 7 : 0) + 0.25 / 15;
        ck_assert_double_eq_tol(share_of_cpu[cpu], expected, 0.006);
    }
}
END_TEST

START_TEST(a_worker_alone_in_its_cache_prefers_its_node) {
    draw_for_worker_0(3, true);
    ck_assert_double_eq_tol(share_of_cpu[5], 0.75 + 0.25 / 2, 0.006);
}
END_TEST

START_TEST(sleepers_are_passed_over) {
    runtime.sleepers[0] = 0xff00;
    draw_for_worker_0(WORKERS, false);
    for (int id = 1; id < WORKERS; id++) {
        ck_assert_double_eq_tol(share_of_cpu[cpu_of(id)], id < 8 ? 1.0 / 7 : 0, 0.006);
    }
}
END_TEST

static void *is_near(void *unused) {
    (void)unused;
    on_every_worker(NULL);
    return word(wsf_worker_here()->runtime->settings.near_victims);
}

START_TEST(programs_run_with_near_victims) {
    configure(_i, 5);
    setenv("WSF_VICTIMS", "near", 1);
    ck_assert(run_root(is_near, NULL));
    check_random_programs(NULL, 0, 5);
}
END_TEST

Suite *test_suite(void) {
    start_quickly();
    Suite *suite = suite_create("victims");
    TCase *tests = test_case(suite, "victims");
    tcase_add_test(tests, the_default_is_uniform);
    tcase_add_test(tests, near_prefers_the_cache_then_the_node_and_reaches_all);
    tcase_add_test(tests, a_worker_alone_in_its_cache_prefers_its_node);
    tcase_add_test(tests, sleepers_are_passed_over);
    add_policy_test(tests, programs_run_with_near_victims);
    return suite;
}
