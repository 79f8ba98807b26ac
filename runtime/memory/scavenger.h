/* The thread that gives idle memory back to the system. It exists only while there is some to give,
 * and works whatever the workers are doing, even if the only one is blocked in a task. */
#ifndef RUNTIME_MEMORY_SCAVENGER_H
#define RUNTIME_MEMORY_SCAVENGER_H

#include <stdbool.h>

/* Has `pass` called at intervals until it returns false. It is always the same function. Returns
 * false if no thread could be started. */
bool wsf_scavenger_request(bool (*pass)(void));

/* In a child of fork(), which has no such thread. */
void wsf_scavenger_forget(void);

#endif
