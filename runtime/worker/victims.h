/* Chooses whom an idle worker tries to steal from.
 *
 * The paper's choice is uniform. With WSF_VICTIMS=near, half of the tries go to workers that share
 * the thief's last-level cache, a quarter to those on its NUMA node, and a quarter to all. Each
 * worker keeps at least a quarter of its uniform chance, so the paper's bounds lose only a
 * constant.
 */
#ifndef RUNTIME_WORKER_VICTIMS_H
#define RUNTIME_WORKER_VICTIMS_H

#include "runtime/worker/worker.h"

/* Once every worker has been created. False if there is no memory. */
bool wsf_victims_arrange(wsf_runtime *runtime);

/* Another worker, of which there must be one. Sleepers have nothing, and are mostly passed over. */
int wsf_victim_choose(wsf_worker *thief);

#endif
