/* Finds and loads the shared object that observes the runtime (see wsf/observer.h), and asks it
 * for the source lines that messages name. */
#ifndef RUNTIME_TOOLS_PLUGIN_H
#define RUNTIME_TOOLS_PLUGIN_H

#include <wsf/observer.h>

/* Loads the observer if the environment asks for one. Returns 0 or WSF_ECONFIG. The caller holds
 * the lock under which runtimes start. */
int wsf_plugin_load(void);

/* Never null: without an observer, every hook is. */
const wsf_observer *wsf_plugin_observer(void);

/* Calls the observer's `memory` hook, if it has one. */
void wsf_plugin_tell_memory(const void *low, size_t bytes, bool mapped);

/* Keeps dlclose from ever unloading the module that holds this address. */
void wsf_keep_loaded(const void *address);

/* In a child of fork(): its parent's files are not the child's to write. */
void wsf_plugin_forget(void);

typedef struct {
    char text[256];
} wsf_place;

/* Where a call was made, given its return address: "sort.c:41", or else "program+0x1234". */
wsf_place wsf_place_of_call(const void *site);

/* Where a function begins, in the same form. */
wsf_place wsf_place_of_function(void *(*function)(void *));

#endif
