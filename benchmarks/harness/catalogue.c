#include "benchmarks/harness/catalogue.h"

#include <string.h>

#define SIZE_OPTION(n) "--size=" #n
#define SIZE(n) SIZE_OPTION(n)
#define FIB(n, title, version, traits)                                                             \
    { {"fib(" #n ")" title, "fib", SIZE(n), version}, traits, n }

enum {
    FINE = WITH_PEERS | NO_CUTOFF | SCALES | BOTH_POLICIES | CROWDED,
    COARSE_WITH_PEERS = WITH_PEERS | COARSE | BOTH_POLICIES
};

const entry catalogue[CATALOGUE_SIZE] = {
    [FIB_27] = FIB(27, "", NULL, 0),
    /* The slower peers would take most of the budget at fib(35). */
    [FIB_32] = FIB(32, "", NULL, WITH_PEERS | NO_CUTOFF),
    [FIB_35] = FIB(35, " typed", "typed", FINE - WITH_PEERS + FORK_COST),
    [FIB_35_CORE] = FIB(35, " core", "core", FORK_COST | NO_CUTOFF | BOTH_POLICIES),
    [FIB_35_LIBRARY] = FIB(35, " library", "library", FORK_COST | NO_CUTOFF),
    [FIB_40] = FIB(40, "", NULL, 0),
    {.is = {"nqueens", "nqueens", NULL, NULL}, FINE},
    {.is = {"uts", "uts", NULL, NULL}, FINE},
    {.is = {"uts, second run", "uts", "--warm-up", NULL}, WITH_PEERS | NO_CUTOFF | SCALES},
    {.is = {"matmul", "matmul", NULL, NULL}, COARSE_WITH_PEERS | SCALES | CROWDED},
    {.is = {"mergesort", "mergesort", "--copies=4", NULL}, COARSE_WITH_PEERS | CROWDED},
    {.is = {"smith-waterman single-touch", "smith-waterman", SIZE(12000), "single-touch"},
     COARSE_WITH_PEERS | CROWDED},
    {.is = {"smith-waterman multi-touch", "smith-waterman", SIZE(12000), "multi-touch"},
     COARSE_WITH_PEERS},
    {.is = {"pipeline", "pipeline", NULL, NULL}, COARSE_WITH_PEERS | CROWDED},
    {.is = {"priority", "priority", NULL, NULL}, COARSE | BOTH_POLICIES},
    {.is = {"handoff", "handoff", NULL, NULL}, COARSE | BOTH_POLICIES},
    {.is = {"quicksort structured", "quicksort", NULL, "structured"}, BOTH_POLICIES},
    {.is = {"quicksort unstructured", "quicksort", NULL, "unstructured"}, BOTH_POLICIES},
    {.is = {"treemerge", "treemerge", NULL, NULL}, BOTH_POLICIES},
    {.is = {"empty", "empty", SIZE(EMPTY_RUNS), NULL}, EMPTY},
};

bool has_peer(const entry *load, runner peer) {
    if (load->traits & EMPTY) {
        return peer == GNU_OPENMP || peer == LLVM_OPENMP;
    }
    return peer != RAYON || load->traits & NO_CUTOFF;
}

bool is_program(const char *name) {
    for (size_t i = 0; i < CATALOGUE_SIZE; i++) {
        if (strcmp(catalogue[i].is.program, name) == 0) {
            return true;
        }
    }
    return false;
}
