/* The public functions on runtimes, and the process-wide one behind wsf_run. */
#ifndef RUNTIME_RUNTIME_H
#define RUNTIME_RUNTIME_H

#include "runtime/worker.h"

wsf_stats wsf_runtime_totals(const wsf_runtime *runtime);

#endif
