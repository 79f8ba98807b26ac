/* What the sampler knows of one OS thread: when it had a task, and how long it had a CPU.
 *
 * Invariant: only the thread itself changes `times` and `switches`, and only while it is active.
 * The monitor's lock guards `ring` and what follows it. */
#ifndef INSTRUMENT_INPROCESS_SAMPLER_THREAD_H
#define INSTRUMENT_INPROCESS_SAMPLER_THREAD_H

#include "instrument/inprocess/sampler/ring.h"

#include <stdatomic.h>
#include <sys/types.h>

typedef struct sampled_thread {
    pid_t id;
    int schedstat;  /* a descriptor, or -1 */
    unsigned depth; /* a task may call into a second runtime */
    atomic_bool busy;
    bool saw_idle_hook;
    bool lost_switches;
    uint64_t grain_ns; /* switches are rounded to it, which bounds their number */
    uint64_t busy_since;
    uint64_t active_since;
    struct {
        uint64_t time_ns;
        uint64_t active_ns;
        uint64_t running_ns;
        uint64_t queued_ns;
    } reading; /* the last of the kernel's figures */
    sample_file_thread times;
    uint64_t *switches;
    size_t switch_capacity;

    sample_ring ring;
    sampler_status status;
    uint64_t last_count;
    uint64_t *words; /* its samples, as in the file */
    size_t word_count;
    size_t word_capacity;
    struct sampled_thread *next;
} sampled_thread;

/* Each of these is for the calling thread. Null if memory runs out. */
sampled_thread *sampled_thread_open(const sample_setting *setting);
void sampled_thread_set_active(sampled_thread *self, int worker, bool active);
void sampled_thread_set_busy(sampled_thread *self, bool busy);
void sampled_thread_close(sampled_thread *self);

/* From another thread. True if this one has a task and waits in the kernel, and then where. */
bool sampled_thread_is_blocked(const sampled_thread *self, snapshot *where);

#endif
