/* The runtime keeps inside what the machine allows it: affinity masks, cgroups, refused calls. */
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static cpu_set_t allowed;

static int cpu_of(int worker) {
    int cpu = -2;
    expect(wsf_runtime_cpu(NULL, worker, &cpu) == WSF_OK);
    return cpu;
}

/* A pinned worker is where wsf_runtime_cpu says; an unpinned one has the inherited mask. */
static void check_own_mask(void) {
    cpu_set_t own = system_affinity();
    int cpu = cpu_of(wsf_worker_id());
    if (cpu < 0) {
        expect(cpu == -1 && CPU_EQUAL(&own, &allowed));
    } else {
        expect(CPU_COUNT(&own) == 1 && CPU_ISSET(cpu, &own) && CPU_ISSET(cpu, &allowed));
    }
}

static void *check_masks(void *unused) {
    usleep(20000); /* a runtime may leave the caller of a very short run where it is */
    on_every_worker(check_own_mask);
    return unused;
}

static void run_inside_mask(void) {
    allowed = system_affinity();
    run_root(check_masks, NULL);
    check_random_programs(NULL, 0, 3);
    cpu_set_t after = system_affinity();
    expect(CPU_EQUAL(&after, &allowed));
}

START_TEST(workers_get_distinct_cpus_and_the_caller_keeps_its_mask) {
    configure(_i, 1);
    unsetenv("WSF_WORKERS");
    run_inside_mask();
    int workers = config_of(NULL).workers;
    ck_assert(workers >= 1 && workers <= CPU_COUNT(&allowed));
    cpu_set_t used;
    CPU_ZERO(&used);
    for (int worker = 0; worker < workers; worker++) {
        ck_assert_int_ge(cpu_of(worker), 0);
        CPU_SET(cpu_of(worker), &used);
    }
    ck_assert_int_eq(CPU_COUNT(&used), workers);
}
END_TEST

START_TEST(a_mask_changed_between_runs_is_restored_too) {
    configure(_i, 2);
    run_inside_mask();
    system_keep_to_cpu(system_last_cpu());
    cpu_set_t narrowed = system_affinity();
    check_random_programs(NULL, 0, 3);
    run_root(meet_every_worker, NULL);
    cpu_set_t after = system_affinity();
    ck_assert(CPU_EQUAL(&after, &narrowed));
}
END_TEST

START_TEST(taskset_bounds_the_workers) {
    configure(policy_of(_i), 4);
    if (row_of(_i) == 0) {
        unsetenv("WSF_WORKERS");
    }
    system_keep_to_cpu(system_last_cpu());
    run_inside_mask();
    ck_assert_int_eq(config_of(NULL).workers, row_of(_i) == 0 ? 1 : 4);
}
END_TEST

START_TEST(pinning_can_be_turned_off) {
    configure(_i, 2);
    setenv("WSF_PIN", "none", 1);
    run_inside_mask();
    ck_assert(cpu_of(0) == -1 && cpu_of(1) == -1);
}
END_TEST

START_TEST(refused_calls_do_not_stop_a_run) {
    static const long calls[] = {SYS_sched_setaffinity, SYS_membarrier,
                                 SYS_perf_event_open,   SYS_mbind,
                                 SYS_set_mempolicy,     SYS_get_mempolicy};
    for (size_t i = 0; i < COUNT(calls); i++) {
        system_refuse(calls[i], row_of(_i) ? ENOSYS : EPERM);
    }
    configure(policy_of(_i), 2);
    run_inside_mask();
    ck_assert(cpu_of(0) == -1 && cpu_of(1) == -1);
}
END_TEST

START_TEST(workers_may_far_outnumber_cores) {
    configure(_i, (int)platform_scaled(_i == WSF_FUTURE_FIRST ? WSF_MAX_WORKERS : 64, 16));
    ck_assert_uint_eq(run_root(fibonacci, word(18)), 2584);
    check_random_programs(NULL, 0, 3);
}
END_TEST

START_TEST(two_processes_share_the_machine) {
    atomic_int *arrivals =
        mmap(NULL, sizeof *arrivals, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(arrivals, MAP_FAILED);
    configure(_i, 2);
    pid_t child = fork();
    ck_assert_int_ge(child, 0);
    for (int round = 1; round <= 5; round++) {
        meet(arrivals, 2 * round);
        run_root(meet_every_worker, NULL);
        check_random_programs(NULL, 3 * (uint64_t)round, 3);
    }
    if (child == 0) {
        _exit(EXIT_SUCCESS);
    }
    int status = -1;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert_int_eq(status, 0);
}
END_TEST

/* Each test makes a group of its own below the one that it is in, and changes no other. */

typedef enum { QUOTA_V1, QUOTA_V2, CPUSET_V1, CPUSET_V2 } limit;

static const struct {
    const char *test, *mount, *controller, *file;
} limits[] = {
    [QUOTA_V1] = {"a cgroup v1 quota", "/sys/fs/cgroup/cpu", "cpu", "cpu.cfs_quota_us"},
    [QUOTA_V2] = {"a cgroup v2 quota", "/sys/fs/cgroup", "", "cpu.max"},
    [CPUSET_V1] = {"a cgroup v1 cpuset", "/sys/fs/cgroup/cpuset", "cpuset", "cpuset.cpus"},
    [CPUSET_V2] = {"a cgroup v2 cpuset", "/sys/fs/cgroup", "", "cpuset.cpus"},
};

static char group[PATH_MAX], inner_group[PATH_MAX + 8];

static bool write_setting(const char *folder, const char *name, long value) {
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "r+");
    if (!file) {
        return false;
    }
    fprintf(file, "%ld\n", value);
    return fclose(file) == 0;
}

static bool name_group(limit kind) {
    FILE *file = fopen("/proc/self/cgroup", "r");
    char wanted[32];
    snprintf(wanted, sizeof wanted, ",%s,", limits[kind].controller);
    bool found = false;
    for (char line[1024]; file && !found && fgets(line, sizeof line, file);) {
        char *controllers = strchr(line, ':');
        char *path = strchr(controllers + 1, ':');
        path[strcspn(path, "\n")] = '\0';
        snprintf(group, sizeof group, "%s%s/wsf-test-%d", limits[kind].mount, path + 1, getpid());
        *controllers = *path = ',';
        path[1] = '\0';
        found = strstr(controllers, wanted);
    }
    if (file) {
        fclose(file);
    }
    return found;
}

/* One CPU's worth: the default period is 100 ms. */
static bool make_group(limit kind) {
    if (!name_group(kind) || mkdir(group, 0755) != 0) {
        return false;
    }
    bool quota = kind == QUOTA_V1 || kind == QUOTA_V2;
    bool made = write_setting(group, limits[kind].file, quota ? 100000 : system_last_cpu());
    if (made && kind == CPUSET_V1) {
        char parents[PATH_MAX + 32];
        snprintf(parents, sizeof parents, "%s/../cpuset.mems", group);
        made = write_setting(group, "cpuset.mems", system_number(parents, ""));
    }
    /* A quota binds the groups below it too. */
    snprintf(inner_group, sizeof inner_group, "%s/%s", group, quota ? "inner" : ".");
    made = made && (!quota || mkdir(inner_group, 0755) == 0);
    if (!made) {
        rmdir(group);
    }
    return made;
}

static void remove_group(void) {
    rmdir(inner_group);
    for (int tries = 0; tries < 1000 && rmdir(group) != 0 && errno == EBUSY; tries++) {
        usleep(1000);
    }
}

static void run_in_group(void) {
    expect(write_setting(inner_group, "cgroup.procs", getpid()));
    run_inside_mask();
    expect(config_of(NULL).workers == 1);
    wsf_runtime *crowd = new_runtime(WSF_POLICY_DEFAULT, 3);
    expect(wsf_runtime_run(crowd, check_masks, NULL, NULL) == WSF_OK);
    expect(wsf_runtime_destroy(crowd) == WSF_OK);
}

START_TEST(a_cgroup_bounds_the_default_workers) {
    configure(policy_of(_i), 1);
    unsetenv("WSF_WORKERS");
    ck_assert(make_group((limit)row_of(_i)));
    outcome result = in_child(run_in_group);
    remove_group();
    assert_succeeded(result);
}
END_TEST

static void add_cgroup_tests(TCase *tests) {
    cpu_set_t mask = system_affinity();
    for (int kind = 0; kind < (int)COUNT(limits); kind++) {
        if (CPU_COUNT(&mask) < 2) {
            test_skip(limits[kind].test, "with one CPU there is nothing to take away");
        } else if (!make_group((limit)kind)) {
            test_skip(limits[kind].test, "this process cannot make a group with that controller");
        } else {
            remove_group();
            tcase_add_loop_test(tests, a_cgroup_bounds_the_default_workers, 2 * kind, 2 * kind + 2);
        }
    }
}

Suite *test_suite(void) {
    Suite *suite = suite_create("machine");
    TCase *tests = test_case(suite, "machine");
    add_policy_test(tests, workers_get_distinct_cpus_and_the_caller_keeps_its_mask);
    add_policy_test(tests, a_mask_changed_between_runs_is_restored_too);
    add_table_test(tests, taskset_bounds_the_workers, 2);
    add_policy_test(tests, pinning_can_be_turned_off);
    if (system_can_filter("refused_calls_do_not_stop_a_run")) {
        add_table_test(tests, refused_calls_do_not_stop_a_run, 2);
    }
    add_policy_test(tests, workers_may_far_outnumber_cores);
    add_policy_test(tests, two_processes_share_the_machine);
    add_cgroup_tests(test_case(suite, "cgroups"));
    return suite;
}
