/* What a workload adds to the driver to run on wsf. */
#ifndef BENCHMARKS_WORKLOADS_WORKLOAD_H
#define BENCHMARKS_WORKLOADS_WORKLOAD_H

#include <wsf.h>

#include "benchmarks/driver/driver.h"
#include "benchmarks/driver/support.h"

static inline void must(int error) {
    if (error) {
        fail("%s", wsf_strerror(error));
    }
}

/* Asking for the configuration starts the runtime without adding a run to a trace. */
static inline void start_wsf(void) {
    wsf_config config = WSF_CONFIG_INIT;
    must(wsf_runtime_config(NULL, &config));
}

#endif
