/* The machine that the command runs on, as hwloc and the runtime see it.
 *
 * Invariant: whatever is unknown is zero or empty. The CPU's name and caches are those of the core
 * that the first worker would get: one of the most powerful kind that this process may use. */
#ifndef INSTRUMENT_BASE_HOST_HOST_H
#define INSTRUMENT_BASE_HOST_HOST_H

#include "instrument/base/problem.h"
#include "instrument/base/sentence.h"

#include <stdint.h>
#include <wsf.h>

#define HOST_CACHE_LEVELS 3

typedef struct {
    char cpu[128];
    char system[200]; /* "Linux 6.1.0 x86_64" */
    int packages;
    int numa_nodes;
    int cores;
    int threads;
    uint64_t cache_bytes[HOST_CACHE_LEVELS]; /* of one L1 data cache, one L2 and one L3 */
    int cache_ways[HOST_CACHE_LEVELS];       /* -1 if fully associative */
} host;

/* What a program gets here, given this process's affinity, quota and WSF_* variables. */
typedef struct {
    wsf_config config;
    int cpus[WSF_MAX_WORKERS]; /* by worker; -1 if it is not pinned */
} host_placement;

host host_detect(void);

struct hwloc_topology;
struct hwloc_bitmap_s;

/* What host_detect takes from a topology, for a process that may use the CPUs in `allowed`. */
host host_describe(struct hwloc_topology *topology, const struct hwloc_bitmap_s *allowed);

/* "AMD EPYC 7763, 2 cores", and with `caches` ", 32 KiB L1, 512 KiB L2, 32 MiB L3" */
sentence host_summary(const host *self, bool caches);

/* Starts a runtime and stops it again. The variables that would have it observed are unset for
 * good, so that the command never overwrites a trace. */
bool host_place(host_placement *placement, problem *why);

#endif
