/* The CPUs that the calling thread may run on. */
#ifndef RUNTIME_OS_AFFINITY_H
#define RUNTIME_OS_AFFINITY_H

#include <sched.h>
#include <stdbool.h>

/* The most CPUs that Linux can be built for. */
enum { WSF_MAX_CPUS = 8192 };

typedef struct {
    cpu_set_t sets[WSF_MAX_CPUS / CPU_SETSIZE];
} wsf_cpus;

/* Where a worker runs. Each is -1 if it is not known, and `node` also if the machine has only one.
 */
typedef struct {
    int cpu, node; /* in the kernel's numbering */
    int cache;     /* equal for CPUs that share their last-level cache */
} wsf_location;

static inline bool wsf_cpus_has(const wsf_cpus *cpus, int cpu) {
    return CPU_ISSET_S((size_t)cpu, sizeof *cpus, cpus->sets);
}

static inline int wsf_cpus_count(const wsf_cpus *cpus) {
    return CPU_COUNT_S(sizeof *cpus, cpus->sets);
}

/* Each returns false if the kernel refuses. */

static inline bool wsf_affinity_get(wsf_cpus *cpus) {
    return sched_getaffinity(0, sizeof *cpus, cpus->sets) == 0;
}

static inline bool wsf_affinity_set(const wsf_cpus *cpus) {
    return sched_setaffinity(0, sizeof *cpus, cpus->sets) == 0;
}

static inline bool wsf_affinity_pin(int cpu) {
    wsf_cpus one = {0};
    CPU_SET_S((size_t)cpu, sizeof one, one.sets);
    return wsf_affinity_set(&one);
}

#endif
