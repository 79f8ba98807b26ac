/* Finds and loads the shared object that observes the runtime; see wsf/observer.h. */
#ifndef RUNTIME_PLUGIN_H
#define RUNTIME_PLUGIN_H

#include <wsf/observer.h>

/* Loads the observer if the environment asks for one. Returns 0 or WSF_ECONFIG. The caller holds
 * the lock under which runtimes start. */
int wsf_plugin_load(void);

/* Never null: without an observer, every hook is. */
const wsf_observer *wsf_plugin_observer(void);

/* Calls the observer's `memory` hook, if it has one. */
void wsf_plugin_tell_memory(const void *low, size_t bytes, bool mapped);

/* In a child of fork(): its parent's files are not the child's to write. */
void wsf_plugin_forget(void);

/* Asks the instrument, if it is installed, for the source line of a code address. */
bool wsf_plugin_describe(const void *code, char *text, size_t size);

#endif
