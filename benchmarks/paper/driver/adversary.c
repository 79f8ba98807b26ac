#include "benchmarks/paper/driver/adversary.h"

#include "instrument/analysis/simulator/machine.h"

/* A move that the DAG does not allow does nothing, and machine_close then finds strands left. */
static void run_one(machine *stage, uint32_t worker) {
    if (stage->workers[worker].strand != DAG_NONE) {
        machine_step(stage, worker);
    }
}

static void run_until_idle(machine *stage, uint32_t worker) {
    while (stage->workers[worker].strand != DAG_NONE) {
        machine_step(stage, worker);
    }
}

static void fork_and_lose(machine *stage, uint32_t victim, uint32_t thief) {
    run_one(stage, victim);
    if (stage->workers[thief].strand == DAG_NONE) {
        machine_steal(stage, thief, victim);
    }
}

static void play_one_steal(machine *stage, uint32_t sleeper, uint32_t thief) {
    fork_and_lose(stage, sleeper, thief);
    run_until_idle(stage, thief);
    run_until_idle(stage, sleeper);
}

/* Two workers pass the row's own thread back and forth; the third is the thief of every chain. */
static void play_row(machine *stage, uint32_t first_worker, uint32_t k) {
    for (uint32_t chain = 0; chain < k; chain++) {
        uint32_t holder = first_worker + chain % 2;
        fork_and_lose(stage, holder, first_worker + (chain + 1) % 2);
        play_one_steal(stage, holder, first_worker + 2);
    }
    run_until_idle(stage, first_worker + k % 2);
}

/* Splits as the program does: the future takes the first n / 2 rows. */
static void play_rows(machine *stage, uint32_t first_row, uint32_t n, uint32_t k) {
    if (n == 1) {
        play_row(stage, 3 * first_row, k);
        return;
    }
    fork_and_lose(stage, 3 * first_row, 3 * (first_row + n / 2));
    play_rows(stage, first_row, n / 2, k);
    play_rows(stage, first_row + n / 2, n - n / 2, k);
}

bool adversary_one_steal(const dag *graph, wsf_policy policy, schedule *plan, problem *why) {
    machine stage;
    if (!machine_open(&stage, graph, 2, policy, plan, false, why)) {
        return false;
    }
    machine_start_run(&stage);
    play_one_steal(&stage, 0, 1);
    return machine_close(&stage, why);
}

bool adversary_rows(const dag *graph, uint32_t n, uint32_t k, schedule *plan, problem *why) {
    machine stage;
    if (!machine_open(&stage, graph, 3 * n, WSF_FUTURE_FIRST, plan, false, why)) {
        return false;
    }
    machine_start_run(&stage);
    play_rows(&stage, 0, n, k);
    return machine_close(&stage, why);
}
