/* Samples of one thread's registers and stack, from perf_event_open or else from a timer.
 *
 * Invariant: sampling never interrupts a system call. perf_event_open sends no signal, and the
 * timer counts only user time, so its signal arrives while the thread runs its own code. */
#ifndef INSTRUMENT_INPROCESS_SAMPLER_RING_H
#define INSTRUMENT_INPROCESS_SAMPLER_RING_H

#include "instrument/inprocess/counters/pmu.h"
#include "instrument/trace/samples/file.h"

#include <linux/perf_event.h>
#include <time.h>

/* Enough to get out of printf or a deep std::sort. */
enum { SNAPSHOT_WORDS = 512 };

/* Laid out as the kernel writes a sample. */
typedef struct {
    struct perf_event_header header;
    uint64_t time_ns;
    uint64_t count; /* of the event so far */
    uint64_t abi;
    uint64_t fp;
#ifdef __aarch64__
    uint64_t lr;
#endif
    uint64_t sp;
    uint64_t pc;
    uint64_t stack_room;
    uint64_t stack[SNAPSHOT_WORDS];
    uint64_t stack_bytes;
} snapshot;

typedef struct {
    struct perf_event_mmap_page *page; /* null if it is closed */
    size_t bytes;                      /* of the data that follows the page */
    uint64_t count;                    /* in the last sample taken from it */
} sample_buffer;

typedef struct {
    sample_buffer buffers[PMU_MAX]; /* a hardware event has one for each kind of core */
    uint64_t count;                 /* the sum of theirs */
    bool timed;
    timer_t timer;
} sample_ring;

/* In nanoseconds. */
uint64_t sampler_clock(clockid_t clock);

/* Call once in a process, before the rest. */
void rings_prepare(void);

/* Starts to sample the calling thread. The ring must stay where it is for as long as the thread
 * lives. */
sampler_status ring_open(sample_ring *self, const sample_setting *setting);

/* Takes the oldest sample, if there is one. For one thread at a time. */
bool ring_take(sample_ring *self, snapshot *taken);

/* On the sampled thread. */
void ring_close(sample_ring *self);

/* Fills the stack from `sp`, as far as it is mapped. Safe in a signal handler. */
void snapshot_read_stack(snapshot *self);

#endif
