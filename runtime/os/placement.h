/* Chooses a CPU for each worker, and tells what lies near that CPU. */
#ifndef RUNTIME_OS_PLACEMENT_H
#define RUNTIME_OS_PLACEMENT_H

#include "runtime/os/affinity.h"

#include <hwloc.h>

/* This machine's topology; null if hwloc cannot tell. */
hwloc_topology_t wsf_placement_topology(void);

/* Fills cpus[0 .. workers) from `allowed`: one CPU of every core before any SMT sibling, fast cores
 * before efficient ones, and the package of `here` before others; then round again. Starting from
 * `here`, the CPU that the kernel chose for the caller, keeps small processes off each other's
 * cores. Leaves `cpus` alone and returns false if it finds no CPU. */
bool wsf_placement_choose(hwloc_topology_t topology, const wsf_cpus *allowed, int here, int workers,
                          int *cpus);

wsf_location wsf_placement_locate(hwloc_topology_t topology, int cpu);

#endif
