/* What the whole process shares, and its fate across fork(): the child has none of the workers, so
 * each runtime starts afresh there when it is next used. */
#ifndef RUNTIME_PROCESS_H
#define RUNTIME_PROCESS_H

/* For the supplies of slots and of chunk descriptors. Held briefly, and never on the fast path. */
void wsf_process_lock(void);
void wsf_process_unlock(void);

/* Held while a runtime starts; taken before the other. The first call sets the process up. */
void wsf_process_lock_start(void);
void wsf_process_unlock_start(void);

/* Changes in a child of fork(). Never 0. */
unsigned wsf_process_generation(void);

#endif
