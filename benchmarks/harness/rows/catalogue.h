/* The workloads at the sizes that the harness runs, and the rows that each takes part in. */
#ifndef BENCHMARKS_HARNESS_ROWS_CATALOGUE_H
#define BENCHMARKS_HARNESS_ROWS_CATALOGUE_H

#include "benchmarks/harness/runs/trial.h"

enum {
    FORK_COST = 1 << 0,
    SCALES = 1 << 1,
    WITH_PEERS = 1 << 2,
    NO_CUTOFF = 1 << 3, /* these are also the ones that Rayon has */
    COARSE = 1 << 4,
    BOTH_POLICIES = 1 << 5,
    CROWDED = 1 << 6,
    EMPTY = 1 << 7,
    RELEASED = 1 << 8, /* release 0.1.0 has it too */
    FLAT = 1 << 9,
    EVEN_LOOP = 1 << 10,
    OPENMP_SCHEDULE = 1 << 11, /* another way for those peers to run the triangle */
    SHOWN = 1 << 12            /* in docs/performance.md */
};

typedef struct {
    workload is;
    unsigned traits;
    long fib_size;
} entry;

/* The entries that are asked for by name come first. */
enum {
    FIB_27,
    FIB_32,
    FIB_32_SCOPED,
    FIB_35,
    FIB_35_SCOPED,
    FIB_35_CXX,
    FIB_35_CORE,
    FIB_35_LIBRARY,
    FIB_40,
    CHILDREN_GROUP,
    CHILDREN_HANDLES,
    PROMISES,
    SUSPENSIONS,
    NESTED_RUNS,
    FOR_PIECES,
    EMPTY_LOOPS,
    EMPTY_RUN,
    STENCIL_FOR,
    TRIANGLE
};

#define EMPTY_RUNS 200000

/* Ends with an entry that has no program. */
extern const entry catalogue[];

#define FOR_EACH_ENTRY(load) for (const entry *(load) = catalogue; (load)->is.program; (load)++)

/* What a workload does so often that its time is that of the operation. */
typedef struct {
    const char *title;
    const entry *load;
    double count;
    bool parallel; /* otherwise it is timed on one worker */
} operation;

/* Ends with one that has no title. */
extern const operation operations[];

double forks_of(const entry *fib);
bool has_peer(const entry *load, runner peer);
bool is_program(const char *name);

#endif
