/* Starts and stops a runtime's workers and their threads. */
#ifndef RUNTIME_CREW_H
#define RUNTIME_CREW_H

#include "runtime/worker.h"

/* `runtime` is zeroed but for its settings. Returns 0, or an error code with nothing left behind.
 */
int wsf_crew_start(wsf_runtime *runtime);

/* No run is under way. */
void wsf_crew_stop(wsf_runtime *runtime);

#endif
