#include "runtime/os/placement.h"

#include <stdlib.h>

/* In order of importance; the lowest goes first. */
enum { BY_SIBLING, BY_SLOWNESS, BY_PACKAGE, BY_DISTANCE, CRITERIA };

typedef struct {
    int rank[CRITERIA];
    int cpu;
} candidate;

hwloc_topology_t wsf_placement_topology(void) {
    hwloc_topology_t topology = NULL;
    if (hwloc_topology_init(&topology) != 0) {
        return NULL;
    }
    /* Otherwise the x86 backend visits every CPU, inside the inherited mask or not. */
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
    if (hwloc_topology_load(topology) != 0) {
        hwloc_topology_destroy(topology);
        return NULL;
    }
    return topology;
}

static int allowed_siblings_before(const wsf_cpus *allowed, hwloc_topology_t topology,
                                   hwloc_obj_t unit) {
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, unit);
    int count = 0;
    for (hwloc_obj_t other = unit->prev_cousin;
         core && other && hwloc_obj_is_in_subtree(topology, other, core);
         other = other->prev_cousin) {
        count += wsf_cpus_has(allowed, (int)other->os_index);
    }
    return count;
}

/* hwloc's "efficiency" is higher for the more powerful kind of core, and -1 if unknown. */
static int slowness(hwloc_topology_t topology, hwloc_obj_t unit) {
    int kind = hwloc_cpukinds_get_by_cpuset(topology, unit->cpuset, 0);
    int power = -1;
    if (kind >= 0) {
        hwloc_cpukinds_get_info(topology, (unsigned)kind, NULL, &power, NULL, NULL, 0);
    }
    return -power;
}

static int compare_candidates(const void *left, const void *right) {
    const candidate *a = left;
    const candidate *b = right;
    int criterion = 0;
    while (criterion < CRITERIA - 1 && a->rank[criterion] == b->rank[criterion]) {
        criterion++;
    }
    return a->rank[criterion] - b->rank[criterion];
}

/* The first CPU of the core that `here` belongs to, or else of the machine. */
static hwloc_obj_t starting_unit(hwloc_topology_t topology, int here) {
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(topology, (unsigned)here);
    if (!unit) {
        return hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, 0);
    }
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, unit);
    return core ? hwloc_get_obj_inside_cpuset_by_type(topology, core->cpuset, HWLOC_OBJ_PU, 0)
                : unit;
}

bool wsf_placement_choose(hwloc_topology_t topology, const wsf_cpus *allowed, int here, int workers,
                          int *cpus) {
    int units = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU);
    candidate *candidates = units > 0 ? calloc((size_t)units, sizeof *candidates) : NULL;
    if (!candidates) {
        return false;
    }
    hwloc_obj_t unit = starting_unit(topology, here);
    hwloc_obj_t package = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_PACKAGE, unit);
    int count = 0;
    for (int distance = 0; distance < units; distance++) {
        if (wsf_cpus_has(allowed, (int)unit->os_index)) {
            candidate *next = &candidates[count++];
            next->cpu = (int)unit->os_index;
            next->rank[BY_SIBLING] = allowed_siblings_before(allowed, topology, unit);
            next->rank[BY_SLOWNESS] = slowness(topology, unit);
            next->rank[BY_PACKAGE] = package && !hwloc_obj_is_in_subtree(topology, unit, package);
            next->rank[BY_DISTANCE] = distance;
        }
        unit = unit->next_cousin ? unit->next_cousin
                                 : hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, 0);
    }
    qsort(candidates, (size_t)count, sizeof *candidates, compare_candidates);
    for (int worker = 0; count > 0 && worker < workers; worker++) {
        cpus[worker] = candidates[worker % count].cpu;
    }
    free(candidates);
    return count > 0;
}

wsf_location wsf_placement_locate(hwloc_topology_t topology, int cpu) {
    wsf_location location = {cpu, -1, -1};
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(topology, (unsigned)cpu);
    if (unit && hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_NUMANODE) > 1) {
        location.node = hwloc_bitmap_first(unit->nodeset);
    }
    for (hwloc_obj_t part = unit; part; part = part->parent) {
        if (hwloc_obj_type_is_dcache(part->type)) {
            location.cache = hwloc_bitmap_first(part->cpuset);
        }
    }
    return location;
}
