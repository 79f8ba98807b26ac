#include "instrument/base/host/host.h"

#include "instrument/base/host/arm_names.h"
#include "instrument/base/io/number.h"
#include "instrument/base/io/text.h"

#include <hwloc.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

static int count_of(hwloc_topology_t topology, hwloc_obj_type_t type) {
    int count = hwloc_get_nbobjs_by_type(topology, type);
    return count > 0 ? count : 0;
}

/* hwloc lists the kinds of core from the least powerful up. */
static hwloc_obj_t first_workers_unit(hwloc_topology_t topology, hwloc_const_cpuset_t allowed) {
    hwloc_obj_t best = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, 0);
    int best_kind = INT_MIN;
    for (hwloc_obj_t unit = best; unit; unit = unit->next_cousin) {
        int kind = hwloc_cpukinds_get_by_cpuset(topology, unit->cpuset, 0);
        if (hwloc_bitmap_isset(allowed, unit->os_index) && kind > best_kind) {
            best = unit;
            best_kind = kind;
        }
    }
    return best;
}

/* Only an AArch64 machine has this file. */
static void read_arm_name(unsigned cpu, host *self) {
    char path[96];
    snprintf(path, sizeof path, "/sys/devices/system/cpu/cpu%u/regs/identification/midr_el1", cpu);
    FILE *file = fopen(path, "re");
    if (!file) {
        return;
    }
    char line[32];
    if (fgets(line, sizeof line, file)) {
        snprintf(self->cpu, sizeof self->cpu, "%.100s",
                 arm_core_name(strtoull(line, NULL, 16)).text);
    }
    fclose(file);
}

static void read_name(hwloc_topology_t topology, hwloc_obj_t unit, host *self) {
    hwloc_obj_t package = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_PACKAGE, unit);
    const char *model = package ? hwloc_obj_get_info_by_name(package, "CPUModel") : NULL;
    snprintf(self->cpu, sizeof self->cpu, "%s", model ? model : "");
    for (size_t end = strlen(self->cpu); end > 0 && self->cpu[end - 1] == ' '; end--) {
        self->cpu[end - 1] = '\0';
    }
    read_arm_name(unit->os_index, self);
}

host host_describe(hwloc_topology_t topology, hwloc_const_cpuset_t allowed) {
    static const hwloc_obj_type_t caches[HOST_CACHE_LEVELS] = {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE,
                                                               HWLOC_OBJ_L3CACHE};
    host self = {.packages = count_of(topology, HWLOC_OBJ_PACKAGE),
                 .numa_nodes = count_of(topology, HWLOC_OBJ_NUMANODE),
                 .cores = count_of(topology, HWLOC_OBJ_CORE),
                 .threads = count_of(topology, HWLOC_OBJ_PU)};
    hwloc_obj_t unit = first_workers_unit(topology, allowed);
    for (size_t level = 0; level < HOST_CACHE_LEVELS; level++) {
        hwloc_obj_t cache = hwloc_get_ancestor_obj_by_type(topology, caches[level], unit);
        self.cache_bytes[level] = cache ? cache->attr->cache.size : 0;
        self.cache_ways[level] = cache ? cache->attr->cache.associativity : 0;
    }
    read_name(topology, unit, &self);
    return self;
}

host host_detect(void) {
    host self = {0};
    hwloc_topology_t topology = NULL;
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc_full();
    if (allowed && hwloc_topology_init(&topology) == 0) {
        if (hwloc_topology_load(topology) == 0) {
            hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_THREAD);
            self = host_describe(topology, allowed);
        }
        hwloc_topology_destroy(topology);
    }
    hwloc_bitmap_free(allowed);
    struct utsname system;
    if (uname(&system) == 0) {
        snprintf(self.system, sizeof self.system, "%s %s %s", system.sysname, system.release,
                 system.machine);
    }
    return self;
}

sentence host_summary(const host *self, bool caches) {
    sentence summary = {""};
    sentence_add(&summary, "%s", self->cpu[0] ? self->cpu : "an unknown CPU");
    if (self->cores > 0) {
        sentence_add(&summary, ", %d core%s", self->cores, text_plural((unsigned)self->cores));
    }
    for (int level = 0; caches && level < HOST_CACHE_LEVELS; level++) {
        if (self->cache_bytes[level] > 0) {
            sentence_add(&summary, ", %s L%d", number_bytes(self->cache_bytes[level]).text,
                         level + 1);
        }
    }
    return summary;
}

static void *do_nothing(void *arg) {
    return arg;
}

bool host_place(host_placement *placement, problem *why) {
    unsetenv("WSF_TRACE");
    unsetenv("WSF_REPORT");
    unsetenv("WSF_REPLAY");
    wsf_runtime *runtime = NULL;
    placement->config = (wsf_config)WSF_CONFIG_INIT;
    int error = wsf_runtime_create(NULL, &runtime);
    /* Worker 0 is pinned only during a run, so only a run shows whether that is refused. */
    if (!error) {
        error = wsf_runtime_run(runtime, do_nothing, NULL, NULL);
    }
    if (!error) {
        error = wsf_runtime_config(runtime, &placement->config);
    }
    for (int worker = 0; !error && worker < placement->config.workers; worker++) {
        error = wsf_runtime_cpu(runtime, worker, &placement->cpus[worker]);
    }
    wsf_runtime_destroy(runtime);
    return !error || problem_set(why, "the runtime does not start: %s", wsf_strerror(error));
}
