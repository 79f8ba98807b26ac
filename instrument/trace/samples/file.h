/* The file in which a sampled process hands its samples to the wsf command, and WSF_SAMPLES, which
 * asks for it. Both are private to one release on one machine, and the file is never kept.
 *
 * Invariant: each process appends, under a lock, one sample_file_process, its modules, and then for
 * each thread one sample_file_thread, its switches and its samples. Times are CLOCK_MONOTONIC. */
#ifndef INSTRUMENT_TRACE_SAMPLES_FILE_H
#define INSTRUMENT_TRACE_SAMPLES_FILE_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

#define SAMPLE_FILE_MAGIC UINT64_C(0x31706d6173667377) /* "wsfsamp1" */

typedef struct {
    uint64_t interval_ns; /* between looks for blocked workers, and the timer's period */
    uint32_t type;        /* the event, as for perf_event_open */
    uint64_t config;
    uint64_t period; /* in the event's unit */
    const char *path;
} sample_setting;

/* Samples a thread's CPU time: the one event for which a timer can stand in. */
sample_setting sample_setting_clock(uint64_t interval_ns, const char *path);
bool sample_setting_is_clock(const sample_setting *self);

/* The value of WSF_SAMPLES. */
typedef struct {
    char text[PATH_MAX + 96];
} sample_setting_text;

sample_setting_text sample_setting_write(const sample_setting *self);

/* The path points into the text. */
bool sample_setting_parse(const char *text, sample_setting *self);

typedef enum {
    SAMPLER_PERF_EVENT,
    SAMPLER_TIMER,
    SAMPLER_REFUSED,    /* some thread could not be sampled */
    SAMPLER_NO_MEMORY,  /* samples were lost */
    SAMPLER_UNFINISHED, /* the process exited during a run */
    SAMPLER_OLD_RUNTIME /* it never said when a worker was idle */
} sampler_status;

typedef struct {
    uint64_t magic;
    uint32_t status; /* the worst of any thread's */
    uint32_t workers;
    uint32_t modules;
    uint32_t threads;
    uint64_t period;     /* if the event is the clock; otherwise 0 */
    uint64_t elapsed_ns; /* with a run under way */
    uint64_t monitor_ns; /* the CPU time that sampling's own thread took meanwhile */
    uint64_t origin_ns;  /* when the first strand began, if a trace was recorded too */
} sample_file_process;

/* One stretch of executable memory. */
typedef struct {
    uint64_t low;
    uint64_t high;
    uint64_t bias;
    char path[PATH_MAX];
} sample_file_module;

/* A thread is active from its first task until it sleeps, and busy while it has a task. */
typedef struct {
    uint64_t worker;
    uint64_t busy_ns;
    uint64_t active_ns;
    uint64_t queued_ns; /* while active: waiting for a CPU */
    uint64_t absent_ns; /* while active: neither on a CPU nor waiting for one */
    uint64_t switches;  /* the times at which it became busy and idle, in turn */
    uint64_t words;     /* the size of its samples */
} sample_file_thread;

/* Followed by its slots: those words of the stack that may be return addresses or frame pointers,
 * each as `index << SLOT_SHIFT | address`, the index counting words up from `sp`. */
typedef struct {
    uint64_t time_ns;
    uint64_t weight; /* events since the thread's last sample; nanoseconds if it is blocked */
    uint64_t pc;
    uint64_t sp;
    uint64_t fp; /* 0 if unknown, like the link register */
    uint64_t lr;
    uint16_t blocked;
    uint16_t late; /* by an interrupt, which let the instruction before `pc` finish first */
    uint32_t slots;
} sample_file_record;

/* A saved frame pointer lies no further than this above the stack pointer. */
#define FRAME_REACH (UINT64_C(1) << 20)

#define SLOT_SHIFT 48
#define SLOT_ADDRESS_MASK ((UINT64_C(1) << SLOT_SHIFT) - 1)

#endif
