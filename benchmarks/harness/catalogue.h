/* The workloads at the sizes that the harness runs, and the rows that each takes part in. */
#ifndef BENCHMARKS_HARNESS_CATALOGUE_H
#define BENCHMARKS_HARNESS_CATALOGUE_H

#include "benchmarks/harness/trial.h"

enum {
    FORK_COST = 1 << 0,
    SCALES = 1 << 1,
    WITH_PEERS = 1 << 2,
    NO_CUTOFF = 1 << 3, /* these are also the ones that Rayon has */
    COARSE = 1 << 4,
    BOTH_POLICIES = 1 << 5,
    CROWDED = 1 << 6,
    EMPTY = 1 << 7
};

typedef struct {
    workload is;
    unsigned traits;
    long fib_size;
} entry;

/* The entries that rows ask for by name come first. */
enum { FIB_27, FIB_32, FIB_35, FIB_35_CORE, FIB_35_LIBRARY, FIB_40, CATALOGUE_SIZE = 20 };

#define EMPTY_RUNS 200000

extern const entry catalogue[CATALOGUE_SIZE];

bool has_peer(const entry *load, runner peer);
bool is_program(const char *name);

#endif
