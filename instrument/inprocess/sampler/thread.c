#include "instrument/inprocess/sampler/thread.h"

#include "instrument/base/array.h"
#include "instrument/inprocess/counters/descriptors.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { GRAINS_PER_INTERVAL = 128 };

/* A reading takes two system calls, which is longer than many a run. */
enum { LEAST_NS_BETWEEN_READINGS = 50000 };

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

static void set_busy_at(sampled_thread *self, bool busy, uint64_t now) {
    /* Relaxed: the monitor takes it as a hint, and the reader goes by the switches. */
    if (busy != atomic_load_explicit(&self->busy, memory_order_relaxed)) {
        atomic_store_explicit(&self->busy, busy, memory_order_relaxed);
        self->times.busy_ns += busy ? 0 : now - self->busy_since;
        self->busy_since = now;
        note_switch(self, now);
    }
}

void sampled_thread_set_busy(sampled_thread *self, bool busy) {
    set_busy_at(self, busy, sampler_clock(CLOCK_MONOTONIC));
}

/* The time since the last reading is all active or all not, but for a little at its start. So what
 * the thread neither ran nor queued for, of its active time, it was absent for. */
static void take_reading(sampled_thread *self, uint64_t now) {
    uint64_t running = sampler_clock(CLOCK_THREAD_CPUTIME_ID);
    uint64_t queued = queued_so_far(self);
    uint64_t active = self->times.active_ns - self->reading.active_ns;
    uint64_t ran = running - self->reading.running_ns;
    uint64_t off = active > ran ? active - ran : 0;
    uint64_t waited = queued - self->reading.queued_ns;
    waited = waited < off ? waited : off;
    self->times.queued_ns += waited;
    self->times.absent_ns += off - waited;
    self->reading.time_ns = now;
    self->reading.active_ns = self->times.active_ns;
    self->reading.running_ns = running;
    self->reading.queued_ns = queued;
}

void sampled_thread_set_active(sampled_thread *self, int worker, bool active) {
    if (!active && self->depth == 0) {
        return;
    }
    uint64_t now = sampler_clock(CLOCK_MONOTONIC);
    self->depth = active ? self->depth + 1 : self->depth - 1;
    set_busy_at(self, self->depth > 0, now);
    if (self->depth != (active ? 1 : 0)) {
        return;
    }
    self->times.worker = (uint64_t)worker;
    self->times.active_ns += active ? 0 : now - self->active_since;
    self->active_since = now;
    if (now - self->reading.time_ns >= LEAST_NS_BETWEEN_READINGS) {
        take_reading(self, now);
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
