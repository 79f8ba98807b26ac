/* CPU quotas, read from made-up copies of /proc and /sys. */
#include "runtime/os/quota.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <limits.h>

#define V2_MOUNT "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw"
#define V1_MOUNT(top, controllers) "31 23 0:27 " top " /cg rw - cgroup cgroup rw," controllers
#define V1_QUOTA(folder, quota)                                                                    \
    "echo " quota " >" folder "/cpu.cfs_quota_us; echo 100000 >" folder "/cpu.cfs_period_us"

static const struct {
    const char *mounts;
    const char *groups;
    const char *files; /* shell commands; cg/a/b and "c g" exist */
    int expected;
} cases[] = {
    {V2_MOUNT, "0::/a/b", "echo 200000 100000 >cg/a/b/cpu.max", 2},
    {V2_MOUNT, "0::/a/b", "echo 250000 100000 >cg/a/b/cpu.max", 3},
    {V2_MOUNT, "0::/a/b", "echo 1000 100000 >cg/a/b/cpu.max", 1},
    {V2_MOUNT, "0::/a/b", "echo max 100000 >cg/a/b/cpu.max", INT_MAX},
    {V2_MOUNT, "0::/a/b", "echo 8 1 >cg/a/b/cpu.max; echo 3 1 >cg/a/cpu.max", 3},
    {V2_MOUNT, "0::/", "echo 4 1 >cg/cpu.max; echo 1 1 >cg/a/cpu.max", 4},
    {V2_MOUNT, "0::/a", "echo 5 0 >cg/a/cpu.max; echo nonsense >cg/cpu.max", INT_MAX},
    {"30 23 0:26 / /c\\040g rw - cgroup2 none rw", "0::/", "echo 6 1 >'c g/cpu.max'", 6},
    {V1_MOUNT("/", "cpu,cpuacct"), "3:cpuset:/\n2:cpu,cpuacct:/a", V1_QUOTA("cg/a", "150000"), 2},
    {V1_MOUNT("/", "cpu"), "2:cpu:/a", V1_QUOTA("cg/a", "-1"), INT_MAX},
    {V1_MOUNT("/", "cpuset"), "3:cpuset:/a\n2:cpu:/a", V1_QUOTA("cg/a", "100000"), INT_MAX},
    /* A container sees its own group at the top of the mount. */
    {V1_MOUNT("/docker/7", "cpu"), "2:cpu:/docker/7", V1_QUOTA("cg", "300000"), 3},
    {V1_MOUNT("/docker/7", "cpu"), "2:cpu:/docker/77", V1_QUOTA("cg", "300000"), INT_MAX},
    {"cut short - cgroup2", "", "true", INT_MAX},
};

START_TEST(the_tightest_quota_counts) {
    outcome made =
        shell("mkdir -p proc/self cg/a/b 'c g'; printf '%%s\\n' '%s' >proc/self/mountinfo; "
              "printf '%%s\\n' '%s' >proc/self/cgroup; %s",
              cases[_i].mounts, cases[_i].groups, cases[_i].files);
    assert_succeeded(made);
    ck_assert_int_eq(wsf_quota_cpus(scratch_dir()), cases[_i].expected);
}
END_TEST

START_TEST(without_proc_there_is_no_quota) {
    ck_assert_int_eq(wsf_quota_cpus(scratch_dir()), INT_MAX);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("quota");
    TCase *tests = test_case(suite, "quota");
    tcase_add_loop_test(tests, the_tightest_quota_counts, 0, sizeof cases / sizeof *cases);
    tcase_add_test(tests, without_proc_there_is_no_quota);
    return suite;
}
