/* A workload's command line. A request that comes back is valid; anything else has exited. */
#ifndef BENCHMARKS_DRIVER_OPTIONS_H
#define BENCHMARKS_DRIVER_OPTIONS_H

#include "benchmarks/driver/driver.h"

typedef struct {
    const version *version; /* null for the serial twin */
    const char *paths[MAX_FILES];
    const char *output;
    bool warm_up;
    bool check;
} request;

/* Also sets the problem's size options. */
request read_options(int argc, char **argv, const program *chosen);

#endif
