/* Keeps of each sample what unwinding needs, and writes the file.
 *
 * Invariant: one thread at a time calls these. */
#ifndef INSTRUMENT_INPROCESS_SAMPLER_STORE_H
#define INSTRUMENT_INPROCESS_SAMPLER_STORE_H

#include "instrument/inprocess/sampler/thread.h"

/* Learns of the modules that were loaded since the last call. */
void store_find_modules(void);

/* Sets the thread's status if memory runs out. */
void store_add(sampled_thread *thread, const snapshot *taken, uint64_t weight, bool blocked);

/* Appends this process, with the list of threads, and fills in the counts and the status. False
 * with errno set. */
bool store_write(const char *path, sample_file_process process, sampled_thread *threads);

#endif
