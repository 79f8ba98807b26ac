/* Puts the Rust functions of workloads.rs behind the common driver. */
#include "benchmarks/problems/fib.h"
#include "benchmarks/problems/nqueens.h"
#include "benchmarks/problems/uts.h"

void rayon_start(void);
void rayon_fib(void *job);
void rayon_nqueens(void *job);
void rayon_uts(void *job);

int main(int argc, char **argv) {
    static const program programs[] = {
        {&fib_problem, {{"rayon", rayon_fib, "join"}}},
        {&nqueens_problem, {{"rayon", rayon_nqueens, "join"}}},
        {&uts_problem, {{"rayon", rayon_uts, "join"}}},
    };
    return drive_one_of(argc, argv, programs, sizeof programs / sizeof *programs, rayon_start);
}
