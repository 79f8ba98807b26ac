/* Which core stands for the machine, and what it is called. */
#include "instrument/base/host/arm_names.h"
#include "instrument/base/host/host.h"
#include "tests/support/suite.h"

#include <hwloc.h>

enum { SMALL_L1 = 32768, LARGE_L1 = 49152, LARGE_WAYS = 12 };

static const struct {
    const char *allowed;
    bool large;
} masks[] = {{"0-3", true}, {"0-1", false}, {"1,3", true}, {"9", false}};

/* CPUs 0 and 1 are small, as on most Arm boards, and 2 and 3 large. */
START_TEST(the_caches_are_those_of_the_first_workers_core) {
    hwloc_topology_t topology;
    hwloc_topology_init(&topology);
    hwloc_topology_set_synthetic(topology, "package:1 l1d:4(size=32768) core:1 pu:1");
    ck_assert_int_eq(hwloc_topology_load(topology), 0);
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    for (int kind = 0; kind < 2; kind++) {
        hwloc_bitmap_list_sscanf(cpus, kind ? "2-3" : "0-1");
        ck_assert_int_eq(hwloc_cpukinds_register(topology, cpus, kind, 0, NULL, 0), 0);
    }
    for (unsigned cpu = 2; cpu < 4; cpu++) {
        hwloc_obj_t cache = hwloc_get_obj_by_type(topology, HWLOC_OBJ_L1CACHE, cpu);
        cache->attr->cache.size = LARGE_L1;
        cache->attr->cache.associativity = LARGE_WAYS;
    }
    hwloc_bitmap_list_sscanf(cpus, masks[_i].allowed);
    host machine = host_describe(topology, cpus);
    ck_assert_uint_eq(machine.cache_bytes[0], masks[_i].large ? LARGE_L1 : SMALL_L1);
    ck_assert_int_eq(machine.cache_ways[0] == LARGE_WAYS, masks[_i].large);
    ck_assert_int_eq(machine.cores, 4);
    hwloc_bitmap_free(cpus);
    hwloc_topology_destroy(topology);
}
END_TEST

static const struct {
    uint64_t midr;
    const char *name;
} cores[] = {{0x413fd0c1, "Arm Neoverse-N1"},
             {0x611f0231, "Apple M1"},
             {0x410ffff0, "Arm part 0xfff"},
             {0x701f6633, "AArch64 implementer 0x70 part 0x663"}};

START_TEST(an_arm_core_has_a_name_or_its_numbers) {
    sentence name = arm_core_name(cores[_i].midr);
    ck_assert_str_eq(name.text, cores[_i].name);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("host");
    TCase *tests = test_case(suite, "host");
    tcase_add_loop_test(tests, the_caches_are_those_of_the_first_workers_core, 0,
                        sizeof masks / sizeof masks[0]);
    tcase_add_loop_test(tests, an_arm_core_has_a_name_or_its_numbers, 0,
                        sizeof cores / sizeof cores[0]);
    return suite;
}
