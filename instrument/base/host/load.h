/* Measures who else used the machine over a stretch of time.
 *
 * Invariant: what cannot be read is NaN. */
#ifndef INSTRUMENT_BASE_HOST_LOAD_H
#define INSTRUMENT_BASE_HOST_LOAD_H

/* On the CPUs that this process may use. Each is a
 * number of CPUs, averaged over that time; NaN if it is unknown. */
typedef struct {
    double own;    /* the runs and the command */
    double others; /* other processes */
    double stolen; /* by the hypervisor */
} machine_load;

/* Seconds so far, on the CPUs that this process may use. */
typedef struct {
    double clock;
    double own; /* of this process and the children that it has reaped */
    double busy;
    double stolen;
} load_reading;

load_reading load_read(void);
machine_load load_since(load_reading start);

#endif
