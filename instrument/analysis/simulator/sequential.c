#include "instrument/analysis/simulator/sequential.h"

#include "instrument/analysis/simulator/machine.h"

bool sequential_order(const dag *graph, wsf_policy policy, strand_id *order, problem *why) {
    machine solo;
    if (!machine_open(&solo, graph, 1, policy, NULL, false, why)) {
        return false;
    }
    while (machine_start_run(&solo)) {
        for (strand_id strand = solo.workers[0].strand; strand != DAG_NONE;
             strand = machine_step(&solo, 0)) {
            order[solo.ended] = strand;
        }
    }
    return machine_close(&solo, why);
}
