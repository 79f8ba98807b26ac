#include "benchmarks/harness/rows/catalogue.h"

#include <string.h>

#include "benchmarks/problems/fib.h"

#define SIZE_OPTION(n) "--size=" #n
#define SIZE(n) SIZE_OPTION(n)
#define LOAD(name, file, size, use)                                                                \
    { .title = (name), .program = (file), .option = (size), .version = (use) }
#define FIB(n, title, version, traits)                                                             \
    { LOAD("fib(" #n ")" title, "fib", SIZE(n), version), traits, n }
#define REPEATED(version)                                                                          \
    { .is = LOAD(version, "operations", SIZE(REPEATS), version) }
#define STENCIL(title, n, version, more)                                                           \
    { .is = LOAD("stencil of " title, "stencil", SIZE(n), version), EVEN_LOOP | (more) }
#define FLAT_LOOP(n)                                                                               \
    { .is = LOAD("futures of " #n " steps", "flat", SIZE(n), NULL), FLAT }

#define REPEATS 200000

enum {
    FINE = WITH_PEERS | NO_CUTOFF | SCALES | BOTH_POLICIES | CROWDED,
    COARSE_WITH_PEERS = WITH_PEERS | COARSE | BOTH_POLICIES
};

const entry catalogue[] = {
    [FIB_27] = FIB(27, "", NULL, 0),
    /* The slower peers would take most of the budget at fib(35). */
    [FIB_32] = FIB(32, "", NULL, WITH_PEERS | NO_CUTOFF | SHOWN),
    [FIB_32_SCOPED] = FIB(32, " scoped", "scoped", NO_CUTOFF | SHOWN),
    [FIB_35] = FIB(35, " typed", "typed", FINE - WITH_PEERS + FORK_COST + RELEASED),
    [FIB_35_SCOPED] = FIB(35, " scoped", "scoped", FORK_COST | NO_CUTOFF | SCALES | BOTH_POLICIES),
    [FIB_35_CORE] = FIB(35, " core", "core", FORK_COST | NO_CUTOFF | BOTH_POLICIES | RELEASED),
    [FIB_35_LIBRARY] = FIB(35, " library", "library", FORK_COST | NO_CUTOFF | RELEASED),
    [FIB_35_CXX] = {LOAD("fib(35) lambda", "fib-cxx", SIZE(35), NULL), FORK_COST, 35},
    [FIB_40] = FIB(40, "", NULL, 0),
    [CHILDREN_GROUP] = {.is = LOAD("children in a group", "children", NULL, "group")},
    [CHILDREN_HANDLES] = {.is = LOAD("children by handles", "children", NULL, "handles")},
    [PROMISES] = REPEATED("promises"),
    [SUSPENSIONS] = REPEATED("suspensions"),
    [NESTED_RUNS] = REPEATED("runs"),
    [FOR_PIECES] = REPEATED("pieces"),
    [EMPTY_LOOPS] = REPEATED("loops"),
    [EMPTY_RUN] = {.is = LOAD("empty", "empty", SIZE(EMPTY_RUNS), NULL), EMPTY},
    [STENCIL_FOR] = {.is =
                         LOAD("stencil of 2,000,000 by wsf_for", "stencil", SIZE(2000000), "for")},
    [TRIANGLE] = {.is = LOAD("triangle", "triangle", NULL, NULL), WITH_PEERS | SHOWN},
    {.is = {"triangle, guided", "triangle", .peer_version = "guided"}, OPENMP_SCHEDULE},
    {.is = {"triangle, static", "triangle", .peer_version = "static"}, OPENMP_SCHEDULE},
    STENCIL("4,000", 4000, "task", SHOWN),
    STENCIL("4,000, from main", 4000, "main", SHOWN),
    STENCIL("20,000", 20000, "task", 0),
    STENCIL("20,000, from main", 20000, "main", 0),
    STENCIL("100,000", 100000, "task", 0),
    STENCIL("100,000, from main", 100000, "main", 0),
    STENCIL("2,000,000", 2000000, "task", SHOWN),
    STENCIL("2,000,000, from main", 2000000, "main", 0),
    FLAT_LOOP(0),
    FLAT_LOOP(30),
    FLAT_LOOP(100),
    FLAT_LOOP(300),
    FLAT_LOOP(1000),
    {.is = LOAD("nqueens", "nqueens", NULL, NULL), FINE | SHOWN},
    {.is = LOAD("uts", "uts", NULL, NULL), FINE | SHOWN},
    {.is = LOAD("uts, second run", "uts", "--warm-up", NULL), WITH_PEERS | NO_CUTOFF | SCALES},
    {.is = LOAD("matmul", "matmul", NULL, NULL), COARSE_WITH_PEERS | SCALES | CROWDED | SHOWN},
    {.is = LOAD("mergesort", "mergesort", "--copies=4", NULL), COARSE_WITH_PEERS | CROWDED | SHOWN},
    {.is = LOAD("smith-waterman single-touch", "smith-waterman", SIZE(12000), "single-touch"),
     COARSE_WITH_PEERS | CROWDED | SHOWN},
    {.is = LOAD("smith-waterman multi-touch", "smith-waterman", SIZE(12000), "multi-touch"),
     COARSE_WITH_PEERS},
    {.is = LOAD("pipeline", "pipeline", NULL, NULL), COARSE_WITH_PEERS | CROWDED | SHOWN},
    {.is = LOAD("priority", "priority", NULL, NULL), COARSE | BOTH_POLICIES | SHOWN},
    {.is = LOAD("handoff", "handoff", NULL, NULL), COARSE | BOTH_POLICIES | SHOWN},
    {.is = LOAD("quicksort structured", "quicksort", NULL, "structured"),
     BOTH_POLICIES | RELEASED | SHOWN},
    {.is = LOAD("quicksort unstructured", "quicksort", NULL, "unstructured"),
     BOTH_POLICIES | RELEASED},
    {.is = LOAD("treemerge", "treemerge", NULL, NULL), BOTH_POLICIES | RELEASED | SHOWN},
    {.is.program = NULL},
};

enum { FORKS_OF_FIB_35 = 14930351, CHILDREN_OF_TREE = 4071795 };

const operation operations[] = {
    {"a scoped spawn and sync", &catalogue[FIB_35_SCOPED], FORKS_OF_FIB_35, false},
    {"a typed fork and touch", &catalogue[FIB_35], FORKS_OF_FIB_35, false},
    {"`wsf::fork` of a lambda, and its touch", &catalogue[FIB_35_CXX], FORKS_OF_FIB_35, false},
    {"`wsf_fork` and `wsf_touch`", &catalogue[FIB_35_CORE], FORKS_OF_FIB_35, false},
    {"the same with nothing inline", &catalogue[FIB_35_LIBRARY], FORKS_OF_FIB_35, false},
    {"`wsf_spawn`, with its part of `wsf_sync`", &catalogue[CHILDREN_GROUP], CHILDREN_OF_TREE,
     false},
    {"a promise made, fulfilled and touched", &catalogue[PROMISES], REPEATS, false},
    {"two futures and a promise, with one suspension", &catalogue[SUSPENSIONS], REPEATS, false},
    {"a piece of `wsf_for`", &catalogue[FOR_PIECES], REPEATS, false},
    {"`wsf_run` from a task", &catalogue[NESTED_RUNS], REPEATS, false},
    {"`wsf_run` from `main`, back to back, all workers", &catalogue[EMPTY_RUN], EMPTY_RUNS, true},
    {"`wsf_loop` from a task, all workers", &catalogue[EMPTY_LOOPS], REPEATS, true},
    {.title = NULL},
};

double forks_of(const entry *fib) {
    return (double)fib_known(fib->fib_size + 1) - 1;
}

bool has_peer(const entry *load, runner peer) {
    if (load->traits & EMPTY) {
        return peer == GNU_OPENMP || peer == LLVM_OPENMP;
    }
    return load->traits & NO_CUTOFF ||
           (peer != RAYON && load->traits & (WITH_PEERS | EVEN_LOOP | OPENMP_SCHEDULE));
}

bool is_program(const char *name) {
    FOR_EACH_ENTRY(load) {
        if (strcmp(load->is.program, name) == 0) {
            return true;
        }
    }
    return false;
}
