/* fib.c with <wsf.hpp>. A program of its own, so that the C workloads load no C++ runtime. */
#include <wsf.hpp>

extern "C" {
#include "benchmarks/problems/fib.h"
#include "benchmarks/workloads/workload.h"
}

namespace {

long fib(long n) {
    if (n < 2) {
        return n;
    }
    wsf::future<long> first = wsf::fork([n] { return fib(n - 1); });
    long second = fib(n - 2);
    return first.touch() + second;
}

void run_lambdas(void *argument) {
    fib_job &job = *static_cast<fib_job *>(argument);
    job.value = wsf::run([&job] { return fib(job.n); });
}

} // namespace

int main(int argc, char **argv) {
    static const program workload = {&fib_problem,
                                     {{"lambda", run_lambdas, "wsf::fork and touch"}}};
    return drive(argc, argv, &workload, start_wsf);
}
