#include "instrument/inprocess/sampler/thread.h"

#include "instrument/base/array.h"
#include "instrument/inprocess/counters/descriptors.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { GRAINS_PER_INTERVAL = 128 };

static int open_task_file(pid_t id, const char *name) {
    char path[64];
    snprintf(path, sizeof path, "/proc/self/task/%d/%s", (int)id, name);
    return open(path, O_RDONLY | O_CLOEXEC);
}

static void read_text(int descriptor, char *text, size_t size) {
    ssize_t length = descriptor < 0 ? 0 : pread(descriptor, text, size - 1, 0);
    text[length > 0 ? length : 0] = '\0';
}

sampled_thread *sampled_thread_open(const sample_setting *setting) {
    sampled_thread *self = calloc(1, sizeof *self);
    if (self) {
        self->id = gettid();
        self->schedstat = descriptors_allow(1) ? open_task_file(self->id, "schedstat") : -1;
        self->grain_ns = setting->interval_ns / GRAINS_PER_INTERVAL + 1;
        self->status = ring_open(&self->ring, setting);
        self->last_count = self->ring.timed ? sampler_clock(CLOCK_THREAD_CPUTIME_ID) : 0;
    }
    return self;
}

void sampled_thread_close(sampled_thread *self) {
    ring_close(&self->ring);
    if (self->schedstat >= 0) {
        close(self->schedstat);
    }
    self->schedstat = -1;
}

/* The second figure of schedstat is the time spent waiting for a CPU. */
static uint64_t queued_so_far(const sampled_thread *self) {
    char text[96];
    read_text(self->schedstat, text, sizeof text);
    const char *second = strchr(text, ' ');
    return second ? strtoull(second, NULL, 10) : 0;
}

static void note_switch(sampled_thread *self, uint64_t now) {
    uint64_t rounded = now - now % self->grain_ns;
    size_t count = self->times.switches;
    if (count > 0 && self->switches[count - 1] == rounded) {
        self->times.switches--;
    } else if (array_reserve(self->switches, self->switch_capacity, count + 1)) {
        self->switches[self->times.switches++] = rounded;
    } else {
        self->lost_switches = true;
    }
}

void sampled_thread_set_busy(sampled_thread *self, bool busy) {
    /* Relaxed: the monitor takes it as a hint, and the reader goes by the switches. */
    if (self->depth == 0 || busy == atomic_load_explicit(&self->busy, memory_order_relaxed)) {
        return;
    }
    atomic_store_explicit(&self->busy, busy, memory_order_relaxed);
    uint64_t now = sampler_clock(CLOCK_MONOTONIC);
    self->times.busy_ns += busy ? 0 : now - self->busy_since;
    self->busy_since = now;
    note_switch(self, now);
}

/* Each total has its clock taken off at the start and added at the end, modulo 2^64. */
void sampled_thread_set_active(sampled_thread *self, int worker, bool active) {
    sample_file_thread *times = &self->times;
    if (active && self->depth++ == 0) {
        times->worker = (uint64_t)worker;
        times->queued_ns -= queued_so_far(self);
        times->running_ns -= sampler_clock(CLOCK_THREAD_CPUTIME_ID);
        times->active_ns -= sampler_clock(CLOCK_MONOTONIC);
    }
    sampled_thread_set_busy(self, active || self->depth > 1);
    if (!active && self->depth > 0 && --self->depth == 0) {
        times->active_ns += sampler_clock(CLOCK_MONOTONIC);
        times->running_ns += sampler_clock(CLOCK_THREAD_CPUTIME_ID);
        times->queued_ns += queued_so_far(self);
    }
}

/* The file says "running", or else ends in the stack pointer and the program counter. */
bool sampled_thread_is_blocked(const sampled_thread *self, snapshot *where) {
    /* Relaxed: see sampled_thread_set_busy. */
    if (!atomic_load_explicit(&self->busy, memory_order_relaxed)) {
        return false;
    }
    char text[256];
    int descriptor = open_task_file(self->id, "syscall");
    read_text(descriptor, text, sizeof text);
    if (descriptor >= 0) {
        close(descriptor);
    }
    const char *pc = strrchr(text, ' ');
    const char *sp = pc ? memrchr(text, ' ', (size_t)(pc - text)) : NULL;
    if (!sp) {
        return false;
    }
    *where = (snapshot){.sp = strtoull(sp, NULL, 16), .pc = strtoull(pc, NULL, 16)};
    snapshot_read_stack(where);
    where->time_ns = sampler_clock(CLOCK_MONOTONIC);
    return true;
}
